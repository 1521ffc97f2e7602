// Writes to places that carry derivatives and hold now a number, now an object.
import { typeAt } from "../ir/builder.js";
import { keyOf } from "../ir/ir.js";
import type { Instruction } from "../ir/ir.js";
import { isMixed, reachableShapes } from "../ir/types.js";
import type { Shape } from "../ir/types.js";
import { walkDeeply } from "../ir/walk.js";
import type { Activity } from "./activity.js";

/** The shapes that such writes go to. */
export function findMixedWrites({ root, twins }: Activity): Set<Shape> {
  const written = new Set<Shape>();
  walkDeeply(root.block.body, (it) => {
    if (it.op !== "store" && it.op !== "append" && it.op !== "fill") return;
    const [{ type }] = it.args;
    const key = it.op === "store" ? keyOf(it.args[1]) : undefined;
    if (twins.mirror(type, key) && isMixed(typeAt(type, key)))
      for (const shape of type.shapes) written.add(shape);
  });
  return written;
}

/** Whether running `loop` again could put a twin where an adjoint has gathered, or the reverse. */
export function meetsMixedWrite(activity: Activity, loop: Instruction): boolean {
  if (loop.params.some((param) => isMixed(param.type) && activity.carries(param))) return true;
  const written = findMixedWrites(activity);
  const reached = new Set<Shape>();
  if (written.size > 0)
    walkDeeply([loop], (it) => it.args.forEach((arg) => reachableShapes(arg.type, reached)));
  return [...written].some((shape) => reached.has(shape));
}
