// Which reads would give another answer if the reverse sweep made them again.
import type { Block, Fn, Instruction } from "../ir/ir.js";
import { functionsFrom } from "../ir/walk.js";
import type { Effects, Region } from "./effects.js";

/**
 * The reading instructions whose memory may be written between them and the end of `root`, or of
 * the pass if they are in a loop that is reversed pass by pass.
 */
export function findOverwrittenReads(
  root: Fn,
  effects: Effects,
  reversesEachPass: (loop: Instruction) => boolean = () => false,
): Set<Instruction> {
  const overwritten = new Set<Instruction>();
  const functions = functionsFrom(root).reverse();
  const afterReturn = new Map(functions.map((fn) => [fn, new Set<Region>()]));
  let changed = true;

  const scan = (block: Block, later: Set<Region>): void => {
    for (const it of block.body.toReversed()) {
      if (effects.reads(it).some((region) => later.has(region))) overwritten.add(it);
      if (it.op === "call") {
        const after = afterReturn.get(it.callee)!;
        const count = after.size;
        for (const region of later) after.add(region);
        changed ||= after.size > count;
      }
      if (it.op === "if") for (const arm of it.blocks) scan(arm, new Set(later));
      for (const region of effects.writesWithin(it)) later.add(region);
      // A checkpointed step is reversed as soon as it has been recorded.
      if ((it.op === "region" && it.directive.kind === "checkpoint") || reversesEachPass(it))
        scan(it.blocks[1], new Set());
      else if (it.op !== "if") for (const part of it.blocks) scan(part, later);
    }
  };

  while (changed) {
    changed = false;
    for (const fn of functions) scan(fn.block, new Set(afterReturn.get(fn)));
  }
  return overwritten;
}
