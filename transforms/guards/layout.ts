// Describes some of the places below a value to the checks of the runtime.
import type { Builder } from "../../src/ir/builder.js";
import type { Fn, Operand } from "../../src/ir/ir.js";
import { verbatim } from "../../src/ir/runtime-calls.js";
import type { Signature } from "../../src/ir/signature.js";
import { propertyText } from "../../src/ir/spelling.js";
import { readable } from "../../src/ir/symbols.js";
import { isContainer, joinAll, reachableShapes, slotsOf } from "../../src/ir/types.js";
import type { Shape, Type } from "../../src/ir/types.js";
import { walkDeeply } from "../../src/ir/walk.js";
import { placeOf } from "../../src/positions.js";

/** Whether a place counts; `key` is absent for the items or entries of a container. */
export type Selection = (shape: Shape, key: string | undefined) => boolean;

const MAX_DEPTH = 8;

/** The text of a `Layout` that leads to the selected places, if there are any. */
export function layoutOf(type: Type, isSelected: Selection): string | undefined {
  const outside = ({ shapes }: Type): Shape[] =>
    shapes.filter((shape) => shape.origin !== "local" && isContainer(shape));
  const keysOf = (shape: Shape): (string | undefined)[] =>
    shape.kind === "record" ? [...shape.slots.keys(), undefined] : [undefined];
  const hasAny = (shapes: readonly Shape[]): boolean =>
    outside({ primitives: 0, shapes: [...reachableShapes({ primitives: 0, shapes })] }).some(
      (shape) => keysOf(shape).some((key) => isSelected(shape, key)),
    );
  const spell = (shapes: readonly Shape[], above: readonly (readonly Shape[])[]): string => {
    const levels = [shapes, ...above];
    const fields = [...new Set(shapes.flatMap(keysOf))].flatMap((key) => {
      const contentOf = (shape: Shape): Type[] =>
        (shape.kind !== "record"
          ? slotsOf(shape)
          : [key === undefined ? shape.rest : (shape.slots.get(key) ?? [])].flat()
        ).map((slot) => slot.type);
      const owners = shapes.filter((shape) => keysOf(shape).includes(key));
      const inner = outside(joinAll(owners.flatMap(contentOf)));
      const name = key === "__proto__" ? '["__proto__"]' : propertyText(key ?? "");
      if (!hasAny(inner) || levels.length > MAX_DEPTH)
        return owners.some((shape) => isSelected(shape, key)) ? [`${name}: 0`] : [];
      const repeated = levels.findIndex((level) => inner.every((shape) => level.includes(shape)));
      return [`${name}: ${repeated < 0 ? spell(inner, levels) : repeated + 1}`];
    });
    return `{ ${fields.join(", ")} }`;
  };
  return hasAny(outside(type)) ? verbatim(spell(outside(type), [])) : undefined;
}

/** An object that exists before the call: an argument, or what a module-level variable holds. */
export interface Input {
  /** Its name and position, for messages. */
  readonly place: string;
  readonly type: Type;
  read(builder: Builder): Operand;
}

export function inputsOf(root: Fn, { parameters }: Signature): Input[] {
  const inputs = new Map<unknown, Input>();
  parameters.forEach(({ name, at }, k) => {
    const param = root.params[k];
    inputs.set(param, { place: `${name} (${placeOf(at)})`, type: param.type, read: () => param });
  });
  walkDeeply(root.block.body, (it) => {
    if (it.op !== "global" || inputs.has(it.spelling) || !it.at) return;
    const [{ type }] = it.results;
    const place = `${readable(it.spelling)} (${placeOf(it.at)})`;
    inputs.set(it.spelling, { place, type, read: (builder) => builder.value(it, [], type) });
  });
  return [...inputs.values()];
}
