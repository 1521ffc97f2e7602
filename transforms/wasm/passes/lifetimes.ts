// Finds the objects that live for one pass of a loop only, and gives their memory back after it.
import type { Builder } from "../../../src/kernel/builder.js";
import { address } from "../../../src/kernel/ir.js";
import type { Block, Cell, Instruction, Layout } from "../../../src/kernel/ir.js";
import { definitions, instructionsIn, operandsOf, rewrite } from "../../../src/kernel/walk.js";
import { ADDRESS } from "../../../src/runtime/kernel-format.js";
import { readWord } from "./expand-objects.js";

/** The cells that are pushed and then popped within `inside`. */
export function innerCells(inside: readonly Instruction[]): Set<Cell> {
  const depths = new Map<Cell, number>();
  for (const it of inside) {
    if (it.op !== "push" && it.op !== "pop") continue;
    const depth = (depths.get(it.cell) ?? 0) + (it.op === "push" ? 1 : -1);
    depths.set(it.cell, depth < 0 || it.cell.isShared ? -Infinity : depth);
  }
  return new Set([...depths].flatMap(([cell, depth]) => (depth === 0 ? [cell] : [])));
}

/** The layouts of which a pass sees only objects that it has made, and keeps none. */
export function transientLayouts(loop: Instruction): Set<Layout> {
  const inside = instructionsIn(loop.blocks);
  if (inside.some((it) => it.op === "call" || it.op === "host")) return new Set();
  const transient = new Set(inside.flatMap((it) => (it.op === "new" ? [it.layout] : [])));
  const [defined, cells] = [definitions(inside), innerCells(inside)];
  const outer = inside
    .flatMap(operandsOf)
    .filter((it) => it.constant === undefined && !defined.has(it));
  const recorded = inside.flatMap((it) =>
    "cell" in it && !cells.has(it.cell) ? [...it.args, ...it.results] : [],
  );
  for (const { layout } of [...loop.params, ...outer, ...recorded]) transient.delete(layout!);
  const places = inside.flatMap((it) => ("place" in it ? [it.place] : []));
  for (let size = Infinity; transient.size < size;) {
    size = transient.size;
    for (const { layout, holds } of places) if (!transient.has(layout)) transient.delete(holds!);
  }
  return transient;
}

/** Returns what frees all that has been allocated since. */
export function markHeap(builder: Builder, isNeeded = true): () => void {
  if (!isNeeded) return () => {};
  const top = readWord(builder, ADDRESS.heapTop);
  return () => builder.add({ op: "store", offset: ADDRESS.heapTop }, [address(0), top]);
}

export function reuseHeap(block: Block): Block {
  return rewrite(block, (loop, args, copier) => {
    if (loop.op !== "loop") return undefined;
    const { builder } = copier;
    const transient = transientLayouts(loop);
    const allocates = (it: Instruction): it is Instruction & { layout: Layout } =>
      it.op === "new" || it.op === "view" || it.op === "resize";
    const made = instructionsIn(loop.blocks).filter(allocates);
    if (made.length === 0 || !made.every(({ layout }) => transient.has(layout))) return undefined;
    return builder.loop(
      loop,
      args,
      (params) => copier.bind(loop.params, params).inline(loop.blocks[0])[0],
      () => {
        const restore = markHeap(builder);
        const yields = copier.inline(loop.blocks[1]);
        restore();
        return yields;
      },
    );
  });
}
