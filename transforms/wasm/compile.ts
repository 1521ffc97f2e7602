// From a region of the code list to a WebAssembly module: the list of passes.
import type * as List from "../../src/ir/ir.js";
import { Builder } from "../../src/kernel/builder.js";
import { encodeModule, hostCalls } from "../../src/kernel/encode.js";
import { FALSE, int, newValue } from "../../src/kernel/ir.js";
import type { Block, Fn, Value } from "../../src/kernel/ir.js";
import { verifyKernel } from "../../src/kernel/verify.js";
import { functionsFrom } from "../../src/kernel/walk.js";
import { addMeters, appraiseLoops, maySave } from "./passes/cost.js";
import { delayCalls } from "./passes/delay-calls.js";
import { advance } from "./passes/expand-objects.js";
import { LaneChooser } from "./lanes/choose.js";
import { lowerRegion } from "./lower/lower.js";
import type { Lowered } from "./lower/lower.js";
import { Unfit } from "./lower/support.js";
import { reuseHeap } from "./passes/lifetimes.js";
import { presizeLists } from "./passes/presize.js";
import { settleDoubts } from "./passes/settle-doubts.js";
import { isolateCounters, solveCounters, unrollShortLoops } from "./passes/straighten.js";
import { tidy, toAddresses } from "./passes/tidy.js";
import type { LoopVerdict } from "../../src/kernel/verdicts.js";

export interface Compiled extends Lowered {
  readonly bytes: Uint8Array;
  readonly hostNames: readonly string[];
  readonly verdicts: readonly LoopVerdict[];
}

/** Throws `Unfit` for a region that must or had better stay TypeScript. */
export function compileRegion(region: List.Fn): Compiled {
  const lowered = lowerRegion(region);
  const { root } = lowered;
  const chooser = new LaneChooser();
  const apply = (...passes: ((block: Block) => Block)[]): void => {
    for (const pass of passes) {
      for (const fn of functionsFrom(root)) fn.block = pass(fn.block);
      verifyKernel(root, pass.name);
    }
  };
  verifyKernel(root, "lowering");
  apply(tidy, isolateCounters, tidy, unrollShortLoops, delayCalls, appraiseLoops);
  settleDoubts(root);
  apply(presizeLists, solveCounters, tidy, reuseHeap);
  apply(chooser.chooseLanes, chooser.choosePairs, toAddresses);
  if (!maySave(root)) throw new Unfit("it would be no faster in WebAssembly");
  apply(addMeters);
  const bytes = encodeModule({ run: root, hasNaN: searchForNaN() });
  const hostNames = [...hostCalls(functionsFrom(root)).keys()];
  return { ...lowered, bytes, hostNames, verdicts: chooser.verdicts };
}

/** The runtime's test of `count` reals from an address, at least one. */
function searchForNaN(): Fn {
  const builder = new Builder();
  const params = [newValue({ type: "address" }), newValue({ type: "address" })];
  const last = builder.compute("int.sub", builder.compute("address.toInt", params[1]), 1);
  const test = (index: Value, part?: "splat"): Value => {
    const items = builder.value(
      { op: "load", offset: 0, part },
      [advance(builder, params[0], index, 8)],
      { type: "vector" },
    );
    return builder.compute("vector.ne", items, items);
  };
  const [, found] = builder.loop(
    { op: "loop" },
    [int(0), test(last, "splat")],
    ([index]) => builder.compute("int.lt", index, last),
    ([index, mask]) => [
      builder.compute("int.add", index, 2),
      builder.compute("vector.or", mask, test(index)),
      FALSE,
    ],
  );
  const block = { body: builder.body, yields: [builder.compute("vector.any", found)] };
  return { name: "hasNaN", params, results: ["flag"], block };
}
