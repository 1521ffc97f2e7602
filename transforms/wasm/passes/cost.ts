// Rough running times, in processor cycles. They choose between ways of running a loop when compiling,
// and between WebAssembly and TypeScript when running.
import { address, int } from "../../../src/kernel/ir.js";
import type { Block, Fn, Instruction, InstructionOf, Value } from "../../../src/kernel/ir.js";
import { OPERATORS } from "../../../src/kernel/operators.js";
import { functionsFrom, instructionsIn, rewrite } from "../../../src/kernel/walk.js";
import type { Copier } from "../../../src/kernel/walk.js";
import { ADDRESS, CALL_COST } from "../../../src/runtime/kernel-format.js";
import { readWord } from "./expand-objects.js";
import { Counting } from "./counting.js";

/** For a loop whose count is not a constant. */
const USUAL_PASSES = 32;

const MATH = 30;
const HOST_CALL = 25;
/** Until the result of a sum or a product can be used. */
const LATENCY = 3;

type Costs = Partial<Record<Instruction["op"], number>>;
const IN_BOTH: Costs = { select: 0.6, if: 1, loop: 3, guard: 0.3 };
// prettier-ignore
const IN_SCRIPT: Costs = {
  ...IN_BOTH, guard: 0, header: 0.3, math: MATH, call: 10, host: 5, new: 40, view: 80, resize: 5, get: 1, set: 1.3,
  add: 1.8, append: 5, push: 1.3, pop: 1.2,
};
// prettier-ignore
const IN_KERNEL: Costs = {
  ...IN_BOTH, header: 0.3, setHeader: 0.5, call: 8, load: 0.35, store: 0.6, moveTape: 0.25, fillBytes: 40, copyBytes: 10,
};

function costOf(it: Instruction, costs: Costs): number {
  if (it.op === "compute") return OPERATORS[it.operator].cost;
  if (it.op === "host" && costs === IN_KERNEL)
    return it.name.endsWith("Object") ? 300 : HOST_CALL + MATH * it.args[0].constant!;
  return costs[it.op] ?? 0;
}

/** Without the passes of inner loops. The arms of an `if` count as likely as each other, unless one is empty. */
function ownCost({ body }: Block, costs: Costs): number {
  return body.reduce((sum, it) => {
    const arms =
      it.op === "if" && !it.lengthens ? it.blocks.map((arm) => ownCost(arm, costs)) : [0];
    return (
      sum +
      costOf(it, costs) +
      (Math.max(...arms) + Math.min(...arms)) / (Math.min(...arms) > 0 ? 2 : 1)
    );
  }, 0);
}

/** The longest chain from a carried value to its next, which no processor can run side by side. */
function chainOf({ params, blocks: [, pass] }: Instruction): number {
  const chains = params.map((param, k) => {
    if (param.type !== "real" && param.type !== "vector") return 0;
    const depths = new Map([[param, 0]]);
    for (const it of pass.body) {
      const deepest = Math.max(...it.args.map((arg) => depths.get(arg) ?? -Infinity));
      const delay = it.op === "compute" ? Math.max(LATENCY, 3 * OPERATORS[it.operator].cost) : 0;
      if (deepest >= 0) for (const result of it.results) depths.set(result, deepest + delay);
    }
    return depths.get(pass.yields[k]) ?? 0;
  });
  return Math.max(0, ...chains);
}

const passCost = (loop: Instruction, costs: Costs): number =>
  Math.max(chainOf(loop), 0.5 + ownCost(loop.blocks[0], costs) + ownCost(loop.blocks[1], costs));

function loopsIn({ body }: Block): InstructionOf<"loop">[] {
  return body.flatMap((it) => (it.op === "loop" ? [it] : it.blocks.flatMap(loopsIn)));
}

function totalOver(block: Block, perPass: (loop: InstructionOf<"loop">) => number): number {
  const totals = loopsIn(block).map(
    (it) =>
      (it.passes ?? USUAL_PASSES) *
      (it.share ?? 1) *
      (perPass(it) + totalOver(it.blocks[1], perPass)),
  );
  return totals.reduce((sum, total) => sum + total, 0);
}

/** Of code of the second stage. */
export const kernelCost = (block: Block): number =>
  ownCost(block, IN_KERNEL) + totalOver(block, (loop) => passCost(loop, IN_KERNEL));

const savingOf = (loop: InstructionOf<"loop">): number =>
  (loop.worth ?? 0) - passCost(loop, IN_KERNEL);

/** Whether some sizes would make the kernel faster than TypeScript. */
export function maySave(root: Fn): boolean {
  const functions = functionsFrom(root);
  const loops = instructionsIn(functions.map((fn) => fn.block)).flatMap((it) =>
    it.op === "loop" ? [it] : [],
  );
  const isFixed = functions.length === 1 && loops.every((it) => it.passes !== undefined);
  return isFixed
    ? totalOver(root.block, savingOf) > CALL_COST
    : loops.some((it) => savingOf(it) > 0);
}

/** Notes on each loop of the first stage what it would cost in TypeScript, and its count if that is constant. */
export function appraiseLoops(block: Block): Block {
  return rewrite(block, (it, args, copier) => {
    if (it.op !== "loop") return undefined;
    const counting = new Counting(it);
    const passes = counting.count && counting.passes(copier.builder, args, copier.of).constant;
    return copier.copy({ ...it, passes, worth: passCost(it, IN_SCRIPT) }, args);
  });
}

/** Has the code add up what it saves as it runs, and note how high the tape gets. */
export function addMeters(block: Block): Block {
  return rewrite(block, (it, args, copier) =>
    it.op === "loop" ? meter(it, args, copier) : undefined,
  );
}

function meter(loop: InstructionOf<"loop">, args: Value[], copier: Copier): Value[] {
  const { builder } = copier;
  const [test, pass] = loop.blocks;
  const counted = new Counting(loop).count;
  const count = counted?.step ? counted : undefined;
  const sixteenths = Math.round((16 * savingOf(loop)) / (count?.step ?? 1));
  const results = builder.loop(
    loop,
    count ? args : [...args, int(0)],
    (params) => copier.bind(loop.params, params).inline(test)[0],
    (params) =>
      copier
        .inline(pass)
        .toSpliced(-1, 0, ...(count ? [] : [builder.compute("int.add", params.at(-1)!, 1)])),
  );
  const span = count
    ? builder.compute("int.sub", results[count.position], args[count.position])
    : results.at(-1)!;
  const word = { offset: ADDRESS.saving };
  const saved = builder.value({ op: "load", ...word }, [address(0)], { type: "int" });
  builder.add({ op: "store", ...word }, [
    address(0),
    builder.compute("int.add", saved, builder.compute("int.mul", span, sixteenths)),
  ]);
  const moves = instructionsIn([pass]).flatMap((it) => (it.op === "moveTape" ? [it.bytes] : []));
  if (moves.length > 0 && moves.every((bytes) => bytes > 0)) {
    const top = builder.value({ op: "moveTape", bytes: 0 }, [], { type: "address" });
    const peak = readWord(builder, ADDRESS.tapePeak);
    const higher = builder.select(builder.compute("address.lt", peak, top), top, peak);
    builder.add({ op: "store", offset: ADDRESS.tapePeak }, [address(0), higher]);
  }
  return results;
}
