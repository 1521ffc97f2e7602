// Gives lanes to each loop that gains by them. Its remaining passes may still have lanes further in.
import { Builder } from "../../../src/kernel/builder.js";
import type { Block, Instruction, InstructionOf, Value } from "../../../src/kernel/ir.js";
import { TRUE } from "../../../src/kernel/ir.js";
import { definitions, instructionsIn, rewrite, withNested } from "../../../src/kernel/walk.js";
import { kernelCost } from "../passes/cost.js";
import { MAX_LANES } from "../passes/expand-objects.js";
import { takeInvariants } from "../passes/hoist.js";
import { transientLayouts } from "../passes/lifetimes.js";
import { toAddresses } from "../passes/tidy.js";
import type { LoopVerdict } from "../../../src/kernel/verdicts.js";
import { runGroups } from "./groups.js";
import { runInPairs } from "./pairs.js";
import { planLanes } from "./plan.js";
import { NoLanes } from "./refusal.js";

/** As many as `ADDRESS.barred` has bits for. Further loops share one. */
const SITES = 31;
/** The share of the passes that is expected to be left over. It favours outer loops, since inner ones are often short. */
const REMAINDER = 0.15;
/** A longer pass has enough to do at once without many lanes, and would run out of registers. */
const SHORT_PASS = 90;
const FEW_STORES = 3;
const MAX_INSTRUCTIONS = 800;
/** Pairs must cut the estimate to this share, since their shuffles cost more than it counts. */
const PAIRED = 0.9;

const costOf = (block: Block): number => kernelCost(toAddresses(block));

function widthFor(loop: InstructionOf<"loop">): number {
  const inside = instructionsIn(loop.blocks);
  if (inside.length > MAX_INSTRUCTIONS) throw new NoLanes("it is too long");
  if (loop.share === 0 || loop.passes! < MAX_LANES) throw new NoLanes("it has too few passes");
  const overlapsLatency = inside.some((it) => it.op === "loop" || it.op === "math");
  const isShort =
    inside.length <= SHORT_PASS && inside.filter((it) => it.op === "set").length <= FEW_STORES;
  return overlapsLatency || isShort ? MAX_LANES : MAX_LANES / 2;
}

/**
 * Lanes presume that a store finds its list long enough, unless the pass made that list. They start
 * only where `isFilled`: a list that is still empty is being built.
 */
function copyForLanes(
  builder: Builder,
  loop: InstructionOf<"loop">,
): { copy: InstructionOf<"loop">; isFilled: Value } {
  const transient = transientLayouts(loop);
  const lists = new Set<Value>();
  const [copy] = rewrite({ body: [loop], yields: [] }, (it, _, { of }) => {
    if (it.op !== "if" || !it.lengthens || transient.has(it.lengthens)) return undefined;
    lists.add(of(it.blocks[0].body.find(({ op }) => op === "resize")!.args[0]));
    return [];
  }).body as InstructionOf<"loop">[];
  builder.body.push(...takeInvariants(copy));
  const inner = definitions(withNested(copy));
  const isFilled = [...lists]
    .filter((list) => !inner.has(list))
    .map((list) => builder.compute("int.lt", 0, builder.header(list.layout!, "length", list)))
    .reduce((all, next) => builder.compute("flag.and", all, next), TRUE);
  return { copy, isFilled };
}

/** The loop with its directions in pairs, if it has no lanes yet and gains by that. */
function inPairs(loop: Instruction): Block | undefined {
  if (withNested(loop).some(({ results }) => results[0]?.type === "vector")) return undefined;
  const paired = runInPairs(loop);
  const isBetter =
    paired && costOf(paired) < PAIRED * costOf({ body: [loop], yields: loop.results });
  return isBetter ? paired : undefined;
}

export class LaneChooser {
  readonly verdicts: LoopVerdict[] = [];
  private sites = 0;

  readonly chooseLanes = (block: Block): Block => {
    block.body = block.body.flatMap((it) => {
      if (it.op === "loop") return this.chooseFor(it);
      it.blocks.forEach(this.chooseLanes);
      return it;
    });
    return block;
  };

  /** For the loops that are left without any lanes. */
  readonly choosePairs = (block: Block): Block =>
    rewrite(block, (it, _, copier) => {
      const paired = it.op === "loop" && it.share === undefined && inPairs(it);
      if (!paired) return undefined;
      const places = new Set(
        withNested(it).flatMap((inner) => (inner.op === "loop" ? inner.at : [])),
      );
      this.verdicts.forEach((verdict, k) => {
        if (places.has(verdict.at) && verdict.isReverse === it.isReverse)
          this.verdicts[k] = { ...verdict, lanes: 2, reason: undefined };
      });
      return copier.inline(paired);
    });

  private chooseFor(loop: InstructionOf<"loop">): Instruction[] {
    const { at, isReverse, results } = loop;
    const builder = new Builder();
    const { copy, isFilled } = copyForLanes(builder, loop);
    const first = this.verdicts.length;
    this.chooseLanes(loop.blocks[1]);
    try {
      const width = widthFor(copy);
      const plan = planLanes(copy, width);
      const rest = {
        ...loop,
        share: REMAINDER,
        args: builder.branch(
          isFilled,
          () => runGroups(builder, plan, this.sites % SITES),
          () => loop.args,
        ),
      };
      const body = [...builder.body, rest];
      if (costOf({ body, yields: results }) > costOf({ body: [loop], yields: results }))
        throw new NoLanes("it would gain too little by them");
      this.sites++;
      const inner = this.verdicts
        .splice(first)
        .map((it) => ({ ...it, lanes: width, reason: undefined }));
      this.verdicts.push({ at, isReverse, isInKernel: true, lanes: width }, ...inner);
      return body;
    } catch (error) {
      if (!(error instanceof NoLanes)) throw error;
      this.verdicts.splice(first, 0, { at, isReverse, isInKernel: true, reason: error.message });
      return [loop];
    }
  }
}
