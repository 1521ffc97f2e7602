// Which reads would give another answer if the reverse sweep made them again.
import type { Block, Fn, Instruction } from "../ir/ir.js";
import { functionsFrom } from "../ir/walk.js";
import { Effects } from "./effects.js";
import type { Region } from "./effects.js";
import { findInitialisation } from "./initialising.js";

/**
 * The reading instructions whose memory may be written between them and the end of `root`, or of
 * the pass or the call if that `isFused` with its reverse. The reverse sweep undoes the writes to
 * `restored`, so there only those in the rest of a read's own block count.
 */
export function findOverwrittenReads(
  root: Fn,
  isFused: (it: Instruction) => boolean,
  restored: ReadonlySet<Region> = new Set(),
): Set<Instruction> {
  const { writes, earlyReads } = findInitialisation(root);
  const effects = new Effects(root, writes);
  const overwritten = new Set([...earlyReads].filter((it) => effects.reads(it).length > 0));
  const functions = functionsFrom(root).reverse();
  const afterReturn = new Map(functions.map((fn) => [fn, new Set<Region>()]));
  let changed = true;

  const inside = (later: Set<Region>): Set<Region> =>
    new Set([...later].filter((region) => !restored.has(region)));

  const scan = (block: Block, later: Set<Region>): void => {
    for (const it of block.body.toReversed()) {
      // Undoing a store does not give a list its old length back.
      const changes = (region: Region): boolean =>
        later.has(region) || (it.op !== "load" && restored.has(region));
      if (effects.reads(it).some(changes)) overwritten.add(it);
      if (it.op === "call" && !isFused(it)) {
        const after = afterReturn.get(it.callee)!;
        const count = after.size;
        for (const region of later) after.add(region);
        changed ||= after.size > count;
      }
      if (it.op === "if") for (const arm of it.blocks) scan(arm, inside(later));
      for (const region of effects.writesWithin(it)) later.add(region);
      if (it.op === "if" || it.blocks.length === 0) continue;
      // A checkpointed step is reversed as soon as it has been recorded.
      if ((it.op === "region" && it.directive.kind === "checkpoint") || isFused(it))
        scan(it.blocks[1], new Set());
      else
        it.blocks.forEach((part, k) =>
          scan(part, it.op === "loop" && k === 1 ? inside(later) : later),
        );
    }
  };

  while (changed) {
    changed = false;
    for (const fn of functions) scan(fn.block, inside(afterReturn.get(fn)!));
  }
  return overwritten;
}
