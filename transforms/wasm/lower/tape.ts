import type { Fn, Instruction } from "../../../src/ir/ir.js";
import { walk, walkDeeply } from "../../../src/ir/walk.js";

/** The cells of the tape whose pushes and pops do not all find each other inside the region. */
export function findSharedCells(root: Fn): Set<object> {
  const depths = new Map<object, number>();
  const shared = new Set<object>();
  const step = (it: Instruction): void => {
    if (it.op !== "push" && it.op !== "pop") return;
    const depth = (depths.get(it.cell) ?? 0) + (it.op === "push" ? 1 : -1);
    depths.set(it.cell, depth);
    if (depth < 0) shared.add(it.cell);
  };
  walk(root.block, (it) => (it.op === "call" ? walkDeeply([it], step) : step(it)));
  for (const [cell, depth] of depths) if (depth !== 0) shared.add(cell);
  return shared;
}
