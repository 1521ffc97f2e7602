// Finds the private lists for which it is cheaper to record what each store replaces, and to put
// that back in the reverse sweep, than to record each read: a vector that a matrix is applied to.
import type { Block, Fn, Instruction, Operand } from "../ir/ir.js";
import { isList, isOnly, Primitive, reachableShapes, slotsOf } from "../ir/types.js";
import type { Shape } from "../ir/types.js";
import { functionsFrom } from "../ir/walk.js";
import type { Activity } from "./activity.js";
import { Effects } from "./effects.js";
import { WRITES } from "./flow.js";
import { findInitialisation } from "./initialising.js";
import { findOverwrittenReads } from "./overwritten.js";

const LINEAR = /^([-+]|negate|cast|[<>]=?|[!=]==?)$/;
const HANDS_ON = ["foreign", "throw", "partials", "supplied", "linearise", "derivative"];

/** The stores to undo, in a program that is swept back only once. */
export function findRestoredStores(
  activity: Activity,
  isFused: (it: Instruction) => boolean,
): Set<Instruction> {
  const { root, twins } = activity;
  const depths = loopDepths(root);
  const initialising = findInitialisation(root).writes;
  // What other code may hold must be left as the function leaves it.
  const excluded = new Set(new Effects(root).exposed);
  for (const result of root.block.yields) reachableShapes(result.type, excluded);
  const stores: Instruction[] = [];
  const factors = new Set<Operand>();
  for (const [it, { fn }] of depths) {
    // A region runs code again, on the memory as it was left.
    if (it.op === "region") return new Set();
    if (HANDS_ON.includes(it.op)) for (const arg of it.args) reachableShapes(arg.type, excluded);
    if (it.op === "compute" && !LINEAR.test(it.operator) && activity.isActive(it.results[0]))
      it.args.forEach(
        (arg, k) => (it.operator !== "*" || activity.isActive(it.args[1 - k])) && factors.add(arg),
      );
    if (!WRITES.has(it.op) || initialising.has(it)) continue;
    if (it.op === "store" && activity.isActiveFunction(fn)) stores.push(it);
    else for (const shape of it.args[0].type.shapes) excluded.add(shape);
  }

  const shapesOf = (it: Instruction): readonly Shape[] => it.args[0].type.shapes;
  const deepest = (accesses: Instruction[]): Map<Shape, number> => {
    const found = new Map<Shape, number>();
    for (const it of accesses)
      for (const shape of shapesOf(it))
        found.set(shape, Math.max(found.get(shape) ?? 0, depths.get(it)!.depth));
    return found;
  };
  const stored = deepest(stores);
  const isCandidate = (shape: Shape): boolean =>
    stored.has(shape) &&
    !excluded.has(shape) &&
    isList(shape) &&
    twins.exist({ primitives: 0, shapes: [shape] }) &&
    slotsOf(shape).every((slot) => isOnly(slot.type, Primitive.number));
  const loads = [...depths.keys()].filter(
    (it) =>
      it.op === "load" &&
      factors.has(it.results[0]) &&
      shapesOf(it).some(
        (shape) => isCandidate(shape) && depths.get(it)!.depth > stored.get(shape)!,
      ),
  );
  if (loads.length === 0) return new Set();

  const overwritten = findOverwrittenReads(root, isFused);
  const chosen = new Set(
    loads
      .filter((it) => overwritten.has(it))
      .flatMap(shapesOf)
      .filter(isCandidate),
  );
  // A store is undone whichever of its shapes it meets, and a shape needs all its stores undone.
  for (let count = -1; count !== chosen.size;) {
    count = chosen.size;
    for (const shapes of stores.map(shapesOf))
      if (!shapes.every((shape) => chosen.has(shape)))
        for (const shape of shapes) chosen.delete(shape);
  }
  return new Set(stores.filter((it) => shapesOf(it).some((shape) => chosen.has(shape))));
}

/** How many loops each instruction is in, those around its function's calls included. */
function loopDepths(root: Fn): Map<Instruction, { fn: Fn; depth: number }> {
  const depths = new Map<Instruction, { fn: Fn; depth: number }>();
  const entered = new Map<Fn, number>();
  const visit = (fn: Fn, block: Block, depth: number): void => {
    for (const it of block.body) {
      depths.set(it, { fn, depth });
      if (it.op === "call") entered.set(it.callee, Math.max(entered.get(it.callee) ?? 0, depth));
      for (const nested of it.blocks) visit(fn, nested, depth + Number(it.op === "loop"));
    }
  };
  for (const fn of functionsFrom(root).reverse()) visit(fn, fn.block, entered.get(fn) ?? 0);
  return depths;
}
