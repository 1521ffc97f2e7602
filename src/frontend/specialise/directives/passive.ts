// Values that count as constant.
import type { Operand } from "../../../ir/ir.js";
import { callRuntime } from "../../../ir/runtime-calls.js";
import { holdsNumbers, isContainer, mayBeNumber, NOTHING } from "../../../ir/types.js";
import { reachableShapes, slotsOf } from "../../../ir/types.js";
import type { Shape, Type } from "../../../ir/types.js";
import { ownParameters } from "../../syntax/nodes.js";
import type { FunctionLike } from "../../syntax/nodes.js";
import { tagsIn } from "../primitives/dispatch.js";
import type { Site } from "../state/site.js";

/** The same value without a derivative. An object is copied, so that it can have other twins. */
export function detach(site: Site, value: Operand, key = "detached"): Operand {
  const { context, builder } = site;
  if (value.type.shapes.length === 0)
    return mayBeNumber(value.type) ? builder.compute("stopGradient", value) : value;
  if (!holdsNumbers(value.type)) return value;
  const copyOf = (shape: Shape): Shape => {
    const { kind, typedArray, standsFor, holey, keys } = shape;
    return isContainer(shape)
      ? site.shape(`${key} ${shape.id}`, { kind, typedArray, standsFor, holey, keys })
      : shape;
  };
  const copied = ({ primitives, shapes }: Type): Type => ({
    primitives,
    shapes: shapes.map(copyOf).sort((a, b) => a.id - b.id),
  });
  for (const shape of [...reachableShapes(value.type)].filter(isContainer)) {
    const copy = copyOf(shape);
    const [known, node, tag] = [
      context.known.get(shape),
      context.classes.get(shape),
      tagsIn(context).get(shape),
    ];
    if (known) context.known.set(copy, known);
    if (node) context.classes.set(copy, node);
    // The copy is made at run time from the original, so the original must carry what the copy needs.
    const wanted = tagsIn(context).get(copy);
    if (wanted ?? tag) [shape, copy].forEach((it) => tagsIn(context).set(it, (wanted ?? tag)!));
    copy.prototypeOf ??= shape.prototypeOf;
    if (
      (wanted !== undefined && !tag) ||
      (copy.prototypeOf !== shape.prototypeOf && shape.origin === "local")
    )
      context.heap.invalidate();
    if (shape.origin === "local") shape.prototypeOf = copy.prototypeOf;
    for (const [name, { optional }] of shape.slots)
      if (!copy.slots.has(name)) copy.slots.set(name, { type: NOTHING, optional });
    const targets = [...[...shape.slots.keys()].map((name) => copy.slots.get(name)!), copy.rest];
    slotsOf(shape).forEach((slot, k) => context.heap.grow(targets[k], copied(slot.type)));
  }
  return callRuntime(builder, "stopGradient", [value], {
    result: copied(value.type),
    effect: "inspects",
    casts: true,
  });
}

export const detachNumbers = (site: Site, args: readonly Operand[]): Operand[] =>
  args.map((arg) => (arg.type.shapes.length > 0 ? arg : detach(site, arg)));

/** The numbers that a `@passive` function is given need derivatives only if it can store them. */
export function passiveArguments(
  site: Site,
  fn: FunctionLike | undefined,
  args: readonly Operand[],
): Operand[] {
  const { effects } = site.context.linker;
  const last = fn ? ownParameters(fn).length - 1 : 0;
  const writes =
    fn &&
    (args.some(
      (arg, k) => arg.type.shapes.some(isContainer) && effects.mayWrite(fn, Math.min(k, last)),
    ) ||
      effects.mayWrite(fn, "this") ||
      effects.stateOf(fn).some((name) => effects.isMutable(name)));
  return writes ? [...args] : detachNumbers(site, args);
}

/** The result of a call whose body is not differentiated. Being copied, it must be the caller's alone. */
export function detachResult(
  site: Site,
  tag: string,
  result: Operand,
  args: readonly Operand[],
): Operand {
  const given = reachableShapes({ primitives: 0, shapes: args.flatMap((arg) => arg.type.shapes) });
  const isShared = (shape: Shape): boolean =>
    given.has(shape) && holdsNumbers({ primitives: 0, shapes: [shape] });
  if ([...reachableShapes(result.type)].some(isShared))
    site.refuse(
      `this \`@${tag}\` function may return memory of its own arguments`,
      "Return a copy, for example with `.slice()`.",
    );
  return detach(site, result);
}
