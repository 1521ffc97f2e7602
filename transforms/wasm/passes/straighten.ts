// Simplifies loops so that those around them can have lanes. Short loops are written out, and a
// counter that runs on through an inner loop becomes one that the outer loop steps.
//
//   for (r) { for (c < n) w[at++] }   →   for (r) { for (c < n) w[at + c]; at += n }
import { Builder } from "../../../src/kernel/builder.js";
import { int, newValue } from "../../../src/kernel/ir.js";
import type { Block, Instruction, Value } from "../../../src/kernel/ir.js";
import { instructionsIn, rewrite } from "../../../src/kernel/walk.js";
import { Counting } from "./counting.js";
import { takeInvariants } from "./hoist.js";

const MAX_UNROLLED_PASSES = 4;
const MAX_UNROLLED_SIZE = 160;

/** `i + k < n` becomes `i < n - k`, from which the number of passes is known. */
export function isolateCounters(block: Block): Block {
  for (const { op, params, blocks } of instructionsIn([block])) {
    if (op !== "loop" || blocks[0].body.length !== 2) continue;
    const [sum, test] = blocks[0].body;
    if (sum.op !== "compute" || sum.operator !== "int.add" || test.op !== "compute") continue;
    const side = test.args.indexOf(sum.results[0]);
    const [counter, offset] = params.includes(sum.args[0]) ? sum.args : sum.args.toReversed();
    const bound = test.args[1 - side];
    const isFixed = (value: Value): boolean => !params.includes(value) && value !== sum.results[0];
    if (side < 0 || blocks[0].yields[0] !== test.results[0]) continue;
    if (!/^int\.l[te]$/.test(test.operator) || ![offset, bound].every(isFixed)) continue;
    const builder = new Builder();
    const operands = [counter, builder.compute("int.sub", bound, offset)];
    const goesOn = builder.compute(
      test.operator,
      ...(side === 0 ? operands : operands.toReversed()),
    );
    blocks[0] = { body: builder.body, yields: [goesOn] };
  }
  return block;
}

export function unrollShortLoops(block: Block): Block {
  return rewrite(block, (loop, args, copier) => {
    if (loop.op !== "loop") return undefined;
    const counting = new Counting(loop);
    const passes = counting.count && counting.passes(copier.builder, args, copier.of).constant;
    const inside = instructionsIn([loop.blocks[1]]);
    const isShort = passes! <= MAX_UNROLLED_PASSES && passes! * inside.length <= MAX_UNROLLED_SIZE;
    if (!isShort || inside.some((it) => it.op === "loop")) return undefined;
    let carried = args;
    for (let pass = 0; pass < passes!; pass++)
      carried = copier.bind(loop.params, carried).inline(loop.blocks[1]);
    return carried;
  });
}

export function solveCounters(block: Block): Block {
  block.body = block.body.flatMap((it) => {
    it.blocks.forEach(solveCounters);
    return it.op === "loop"
      ? [...takeInvariants(it), ...gatherSteps(it), it, ...finalCounters(it)]
      : [it];
  });
  return block;
}

/** Makes each int that only gains invariants gain their sum at once, and gives what computes the sums. */
function gatherSteps(loop: Instruction): Instruction[] {
  const counting = new Counting(loop);
  const [before, inside] = [new Builder(), new Builder()];
  const pass = loop.blocks[1];
  const gainOf = (value: Value, param: Value): Value | undefined => {
    if (value === param) return int(0);
    const it = counting.defined.get(value);
    if (it?.op !== "compute" || (it.operator !== "int.add" && it.operator !== "int.sub"))
      return undefined;
    const [from, size] =
      it.operator === "int.add" && counting.isInvariant(it.args[0])
        ? it.args.toReversed()
        : it.args;
    const earlier = counting.isInvariant(size) ? gainOf(from, param) : undefined;
    return earlier && before.compute(it.operator, earlier, size);
  };
  loop.params.forEach((param, k) => {
    const gain = param.type === "int" && !counting.steps[k] && gainOf(pass.yields[k], param);
    if (gain) pass.yields[k] = inside.compute("int.add", param, gain);
  });
  pass.body.push(...inside.body);
  return before.body;
}

/** Defines the loop's final counters by formulas, in the place of its own results. */
function finalCounters(loop: Instruction): Instruction[] {
  const counting = new Counting(loop);
  if (!counting.count?.step) return [];
  const builder = new Builder();
  const passes = builder.max(counting.passes(builder, loop.args), int(0));
  counting.steps.forEach((step, k) => {
    if (!step || k === counting.count!.position) return;
    const result = loop.results[k];
    loop.results[k] = newValue(result);
    const operator = step.isSubtracted ? "int.sub" : "int.add";
    const args = [loop.args[k], builder.compute("int.mul", passes, step.size)];
    builder.body.push({
      op: "compute",
      operator,
      args,
      results: [result],
      blocks: [],
      params: [],
      isReverse: false,
    });
  });
  return builder.body;
}
