// `map`, `reduce` and their kin skip gaps. Looking for them in every pass would slow all such loops
// down, so the arguments whose types do not allow for gaps are checked once.
//
//   f(rows) { rows.map((row) => row.reduce(…)) }   →   checkDense("rows", rows); checkDense("rows[…]", rows, null)
import type { Activity } from "../../src/analysis/activity.js";
import { Builder } from "../../src/ir/builder.js";
import { constant } from "../../src/ir/ir.js";
import type { Fn, Instruction, Operand } from "../../src/ir/ir.js";
import { callRuntime } from "../../src/ir/runtime-calls.js";
import type { Signature } from "../../src/ir/signature.js";
import { reachableShapes } from "../../src/ir/types.js";
import type { Shape, Type } from "../../src/ir/types.js";
import { walkDeeply } from "../../src/ir/walk.js";

export function guardGaps({ root, flow }: Activity, signature: Signature): void {
  const copies = slicesIn(root);
  const isTakenAsDense = (array: Shape): boolean => {
    const kin = new Set([array]);
    for (const shape of kin)
      for (const { args, results } of copies)
        if (args[0].type.shapes.includes(shape))
          for (const copy of results[0].type.shapes) kin.add(copy);
    return [...kin].some((shape) => shape.isTakenAsDense && !flow.written.has(shape));
  };
  const isRead = (shape: Shape): boolean =>
    shape.kind === "array" && !flow.written.has(shape) && isTakenAsDense(shape);
  // What is written to may be filled in before it is read, so only the gaps that remain count.
  const isWritten = (shape: Shape): boolean =>
    shape.kind === "array" && flow.written.has(shape) && shape.isTakenAsDense === true;
  root.block.body = [
    ...checksFor(root, signature, (shapes) => shapes.some(isRead)),
    ...root.block.body,
    ...checksFor(root, signature, (shapes) => shapes.length > 0 && shapes.every(isWritten)),
  ];
}

/** A check for each place in the arguments whose shapes are chosen. */
function checksFor(
  root: Fn,
  { parameters }: Signature,
  isChosen: (shapes: readonly Shape[]) => boolean,
): Instruction[] {
  const builder = new Builder();
  const visit = (type: Type, name: string, path: Operand[], within: readonly Shape[]): void => {
    if (![...reachableShapes(type)].some((shape) => isChosen([shape]) && !within.includes(shape)))
      return;
    if (isChosen(type.shapes)) callRuntime(builder, "checkDense", [constant(name), ...path]);
    for (const shape of type.shapes.filter((it) => !within.includes(it))) {
      const above = [...within, shape];
      for (const [key, slot] of shape.slots)
        visit(slot.type, `${name}.${key}`, [...path, constant(key)], above);
      visit(shape.rest.type, `${name}[…]`, [...path, constant(null)], above);
    }
  };
  parameters.forEach(
    ({ name, isRest }, k) => isRest || visit(root.params[k].type, name, [root.params[k]], []),
  );
  return builder.body;
}

function slicesIn(root: Fn): Instruction[] {
  const slices: Instruction[] = [];
  walkDeeply(root.block.body, (it) => it.op === "slice" && slices.push(it));
  return slices;
}
