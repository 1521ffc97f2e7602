// Operators on typed operands. A test whose answer follows from the types becomes a constant.
import { constant, numberOf, UNSET } from "../../../ir/ir.js";
import type { Operand } from "../../../ir/ir.js";
import { ARITHMETIC, COMPARISONS, EQUALITIES, isOneOf } from "../../../ir/operators.js";
import type { Operator } from "../../../ir/operators.js";
import { BOOLEAN, isContainer, isNothing, isOnly, mayBe, NULLISH } from "../../../ir/types.js";
import { NUMBER, primitive, Primitive, STRING, without } from "../../../ir/types.js";
import type { Type } from "../../../ir/types.js";
import { perAttempt } from "../state/context.js";
import { packageValueOf } from "../state/known.js";
import type { Known } from "../state/known.js";
import { narrowingIn, TYPE_NAMES } from "../state/narrowing.js";
import type { Site } from "../state/site.js";
import { foreign } from "./foreign.js";

const ORDERS: Record<string, (a: number, b: number) => boolean> = {
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
};

/** What each `typeof` that is left for run time can answer. */
const possibleNamesIn = perAttempt(() => new WeakMap<Operand, string[]>());

const mayBeAnything = (type: Type): boolean => type.shapes.some((shape) => shape.kind === "opaque");
const isClosure = (type: Type): boolean =>
  type.shapes.some((shape) => shape.standsFor === "closure");
const isAbsent = (type: Type): boolean => isNothing(without(type, NULLISH));
const isPresent = (type: Type): boolean => !mayBe(type, NULLISH) && !mayBeAnything(type);

export function compute(site: Site, operator: Operator, args: Operand[]): Operand {
  if (args.some((arg) => isNothing(arg.type))) return UNSET;
  const [first] = args;
  if (operator === "typeof") return typeOf(site, first);
  if (
    operator === "truthy" &&
    first.type.primitives === Primitive.boolean &&
    first.type.shapes.length === 0
  )
    return first;
  const answer = decide(site, operator, args);
  if (answer !== undefined) return constant(answer);
  // Text that is joined with an object is passed through, so that the object's own `toString` runs.
  if (
    operator === "+" &&
    args.some(({ type }) => type.shapes.some(isContainer)) &&
    args.some(({ type }) => mayBe(type, Primitive.string) && isOnly(type, Primitive.string))
  )
    return foreign(
      site,
      {
        label: "this text",
        parts: ["`${", "}${", "}`"],
        effect: "pure",
        type: STRING,
        untyped: true,
      },
      args,
    );
  const looksAtIdentity = isOneOf(operator, [...EQUALITIES, "truthy", "nullish"]);
  if (
    !looksAtIdentity &&
    args.some(
      ({ type }) =>
        isNothing(primitive(type.primitives & ~NULLISH)) && type.shapes.some(isContainer),
    )
  )
    return applyToObjects(site, operator, args);
  const result = site.builder.compute(operator, ...args);
  const narrowing = narrowingIn(site.context);
  if (operator === "!") narrowing.noteNegation(result, first);
  if (isOneOf(operator, EQUALITIES)) narrowing.noteEquality(result, args, operator.startsWith("!"));
  return result;
}

/** JavaScript calls the object's `valueOf`, which is left to it. */
function applyToObjects(site: Site, operator: Operator, args: Operand[]): Operand {
  const hint = "Apply it to one of the object's numbers.";
  if (operator === "+" || !isOneOf(operator, [...ARITHMETIC, ...COMPARISONS, "toNumber"]))
    site.refuse("an operator is applied to an object here", hint);
  const parts =
    operator === "toNumber" ? ["Number(", ")"] : ["Number(", `) ${operator} Number(`, ")"];
  const because = [
    {
      category: "unsupported",
      message: "a derivative would flow through an operator that is applied to an object",
      hint,
      at: site.builder.at,
    } as const,
  ];
  const type = isOneOf(operator, COMPARISONS) ? BOOLEAN : NUMBER;
  if (type === BOOLEAN && !args.some((arg) => isOnly(arg.type, Primitive.number)))
    site.refuse("objects are compared by size here", hint);
  return foreign(
    site,
    { label: "this operator", parts, effect: "pure", type, because, untyped: true },
    args,
  );
}

function decide(site: Site, operator: Operator, [a, b]: Operand[]): boolean | undefined {
  if (operator === "!") return a.kind === "constant" ? !a.value : undefined;
  if (operator === "nullish")
    return isAbsent(a.type) ? true : isPresent(a.type) ? false : undefined;
  if (operator === "truthy") {
    if (a.kind === "constant") return Boolean(a.value);
    return isAbsent(a.type)
      ? false
      : isPresent(a.type) && a.type.primitives === 0
        ? true
        : undefined;
  }
  const [x, y] = [numberOf(a), numberOf(b)];
  if (x !== undefined && y !== undefined && operator in ORDERS) return ORDERS[operator](x, y);
  if (!isOneOf(operator, EQUALITIES)) return undefined;
  if (
    (isClosure(a.type) && b.type.shapes.length > 0) ||
    (isClosure(b.type) && a.type.shapes.length > 0)
  )
    site.refuse(
      "closures cannot be compared with other functions",
      "Compare a name or a flag instead.",
    );
  const strict = operator.length === 3;
  const equal = areSame(site, a, b) ?? areEqual(site, a, b, strict) ?? areEqual(site, b, a, strict);
  return equal === undefined ? undefined : equal === operator.startsWith("=");
}

function areSame({ context }: Site, a: Operand, b: Operand): boolean | undefined {
  const [x, y] = [a, b].map(({ type }) =>
    type.primitives === 0 && type.shapes.length === 1
      ? context.known.get(type.shapes[0])
      : undefined,
  );
  const isUnique = (known: Known | undefined): boolean =>
    packageValueOf(known) !== undefined ||
    (known?.kind === "builtIn" && !known.spelling.includes("."));
  return isUnique(x) && isUnique(y) ? x === y : undefined;
}

function areEqual({ context }: Site, a: Operand, b: Operand, strict: boolean): boolean | undefined {
  if (b.kind !== "constant") return undefined;
  if (a.kind === "constant" && (strict || typeof a.value === typeof b.value))
    return a.value === b.value;
  if (
    possibleNamesIn(context)
      .get(a)
      ?.includes(b.value as string) === false
  )
    return false;
  if (mayBeAnything(a.type)) return undefined;
  if (!isAbsent(b.type))
    return isAbsent(a.type) || (strict && !mayBe(a.type, b.type.primitives)) ? false : undefined;
  if (isPresent(a.type)) return false;
  if (!isAbsent(a.type)) return undefined;
  const isUndefined = !mayBe(a.type, Primitive.null);
  return !strict || (isUndefined && b.value === undefined) ? true : undefined;
}

function typeOf(site: Site, operand: Operand): Operand {
  const { builder, context } = site;
  const { type } = operand;
  if (mayBeAnything(type) && !isClosure(type)) return builder.compute("typeof", operand);
  const ofShapes = type.shapes.map((shape) => {
    const known = context.known.get(shape);
    return known &&
      known.kind !== "namespace" &&
      known.kind !== "object" &&
      !("spelling" in known && /^(Math|JSON|console)$/.test(known.spelling))
      ? "function"
      : "object";
  });
  const names = [
    ...new Set([
      ...TYPE_NAMES.filter(([bits]) => mayBe(type, bits)).map(([, name]) => name),
      ...ofShapes,
    ]),
  ];
  if (names.length === 1) return constant(names[0]);
  let result = builder.compute("typeof", operand);
  if (isClosure(type)) {
    // A closure is a record here, and must still answer "function".
    if (names.includes("object"))
      site.refuse(
        "`typeof` cannot tell a closure from an object here",
        "Pass the two in separate parameters.",
      );
    result = builder.compute(
      "select",
      builder.compute("===", result, constant("object")),
      constant("function"),
      result,
    );
  }
  possibleNamesIn(context).set(result, names);
  narrowingIn(context).noteTypeOf(result, operand);
  return result;
}

export function narrow(
  site: Site,
  to: "present" | "defined" | "falsy" | "nonNull" | "asserted",
  operand: Operand,
): Operand {
  const { type } = operand;
  if (to === "asserted") {
    if (type.shapes.length === 0 || !type.shapes.every((shape) => shape.kind === "opaque"))
      return operand;
    return foreign(
      site,
      { label: "a type assertion", parts: ["", ""], effect: "pure", asserts: true },
      [operand],
    );
  }
  if (to === "falsy")
    return mayBeAnything(type) ? operand : castTo(site, operand, primitive(type.primitives));
  const dropped = {
    present: NULLISH,
    defined: NULLISH & ~Primitive.null,
    nonNull: NULLISH & ~Primitive.missing,
  }[to];
  return castTo(site, operand, without(type, dropped));
}

/** `operand` under a type that is part of its own. */
export function castTo(site: Site, operand: Operand, type: Type): Operand {
  if (isNothing(type)) return UNSET;
  const same =
    type.primitives === operand.type.primitives &&
    type.shapes.length === operand.type.shapes.length;
  return same ? operand : site.builder.value({ op: "compute", operator: "cast" }, [operand], type);
}
