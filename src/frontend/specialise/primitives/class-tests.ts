// Tests of the class of an object, real or emulated.
import { FALSE, TRUE } from "../../../ir/ir.js";
import type { Operand } from "../../../ir/ir.js";
import { isList, mayBe, NULLISH } from "../../../ir/types.js";
import type { Shape } from "../../../ir/types.js";
import { classOfKnown, classSpelling, hooksOf, isShared, lineage } from "../state/classes.js";
import type { Site } from "../state/site.js";
import { tagTest } from "./dispatch.js";
import { testType } from "./foreign.js";

export const isEmulated = (shape: Shape): boolean =>
  shape.standsFor !== undefined && !shape.prototypeOf;

/** Whether `object`, known to be some instance, has exactly the class of `shape`. */
function hasClass(site: Site, object: Operand, shape: Shape): Operand {
  const { context } = site;
  const owner = context.classes.get(shape)!;
  if (isEmulated(shape)) return tagTest(site, object, [shape], owner);
  if (shape.origin !== "local" && !isShared(context, owner))
    site.refuse(
      `generated code cannot recognise instances of the private class \`${owner.name}\``,
      "Export the class.",
    );
  const parts = ["Object.getPrototypeOf(", `) === ${classSpelling(context, owner)}.prototype`];
  return testType(site, "a class test", parts, [object]);
}

export function hasAnyClass(
  site: Site,
  object: Operand,
  [first, ...others]: readonly Shape[],
): Operand {
  if (!first) return FALSE;
  const own = hasClass(site, object, first);
  return others.length === 0
    ? own
    : site.builder.branch(
        own,
        () => [TRUE],
        () => [hasAnyClass(site, object, others)],
      )[0];
}

export function isInstanceOf(site: Site, object: Operand, type: Operand): Operand {
  const { context, builder } = site;
  const { shapes } = object.type;
  const known = type.type.shapes.length === 1 ? context.known.get(type.type.shapes[0]) : undefined;
  const wanted = classOfKnown(context, known);
  if (hooksOf(context, wanted).some((it) => it.name!.getText().includes("hasInstance")))
    site.refuse(
      "this class has an `instanceof` of its own",
      "Call a function that makes the test.",
    );
  const matches = (shape: Shape): boolean | undefined => {
    const isInLine = wanted && lineage(context, context.classes.get(shape)).includes(wanted);
    if (!known || shape.kind === "opaque") return undefined;
    if (shape.origin !== "local" && !shape.standsFor && (shape.kind === "record" || shape.unusual))
      return isInLine && wanted.prototype ? true : undefined;
    if (wanted) return isInLine;
    if (known.kind !== "builtIn")
      return shape.standsFor && known.kind === "bodiless" ? false : undefined;
    const own =
      shape.typedArray ??
      (isList(shape)
        ? "Array"
        : shape.kind === "map"
          ? shape.standsFor
            ? "Set"
            : "Map"
          : context.known.has(shape)
            ? "Function"
            : "");
    return known.spelling === "Object" || known.spelling === own;
  };
  const answers = shapes.map(matches);
  if (answers.every((answer) => answer === false)) return FALSE;
  if (answers.every((answer) => answer) && !mayBe(object.type, ~NULLISH))
    return mayBe(object.type, NULLISH) ? builder.compute("truthy", object) : TRUE;
  const emulated = shapes.filter((shape, k) => isEmulated(shape) && answers[k] !== false);
  if (emulated.some((shape) => !context.classes.has(shape) || !matches(shape)))
    site.refuse("this `instanceof` cannot be decided", "Test a field instead.");
  const real = (): Operand => {
    if (shapes.every((shape, k) => emulated.includes(shape) || answers[k] === false)) return FALSE;
    if (wanted && !isShared(context, wanted) && shapes.some((shape) => shape.origin !== "local")) {
      if (
        wanted.prototype &&
        shapes.every((shape) => shape.origin === "parameter" && !context.classes.has(shape))
      )
        return FALSE;
      site.refuse(
        `generated code cannot recognise instances of the private class \`${wanted.name}\``,
        "Export the class.",
      );
    }
    return testType(site, "`instanceof`", ["(", " as unknown) instanceof ", ""], [object, type]);
  };
  if (emulated.length === 0) return real();
  const among = (): Operand[] =>
    builder.branch(
      hasAnyClass(site, object, emulated),
      () => [TRUE],
      () => [real()],
    );
  return (
    object.type.primitives === 0
      ? among()
      : builder.branch(builder.compute("truthy", object), among, () => [FALSE])
  )[0];
}
