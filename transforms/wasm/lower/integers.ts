// Guesses which numbers of a region are integers: indices, lengths, counters, and what they are made
// from. The kernel checks each guess where a number that may have a fraction enters.
import { numberOf } from "../../../src/ir/ir.js";
import type { Fn, Instruction, Operand, Value } from "../../../src/ir/ir.js";
import { countUses, definitions, functionsFrom, walk } from "../../../src/ir/walk.js";

// prettier-ignore
const KEEPS_INTEGERS = [
  "+", "-", "*", "%", "negate", "Math.abs", "Math.min", "Math.max", "cast", "toNumber", "stopGradient",
];

const keepsIntegers = (it: Instruction): boolean =>
  it.op === "compute" &&
  KEEPS_INTEGERS.includes(it.operator) &&
  it.args.every((arg) => Number.isInteger(numberOf(arg) ?? 0));

/** The positions of the operands that must be integers. */
const NEEDED: Partial<Record<Instruction["op"], number[]>> = {
  load: [1],
  store: [1],
  accumulate: [1],
  touch: [1],
  allocate: [0],
  resize: [1],
  view: [1, 2],
};

/** The constant that a loop adds to a carried value in each pass, if that is an integer. */
export function stepOf(
  { params, blocks: [, pass] }: Instruction,
  position: number,
): number | undefined {
  const step = pass.body.find((it) => it.results[0] === pass.yields[position]);
  if (step?.op !== "compute" || step.args[0] !== params[position]) return undefined;
  const size = numberOf(step.args[1]);
  return (step.operator === "+" || step.operator === "-") && Number.isInteger(size)
    ? size
    : undefined;
}

/** Holds values, and the cells of the tape that they go through. */
export function findIntegers(root: Fn): Set<object> {
  const sources = new Map<object, object[]>();
  const integers = new Set<object>();
  const link = (target: object, ...from: object[]): void =>
    void sources.set(target, [...(sources.get(target) ?? []), ...from]);
  const linkAll = (targets: readonly Operand[], from: readonly Operand[]): void =>
    targets.forEach((target, k) => link(target, from[k]));

  const visitLoop = (it: Instruction): void => {
    const tested = countUses(it.blocks[0]);
    it.params.forEach((param, k) => {
      link(param, it.args[k], it.blocks[1].yields[k]);
      link(it.results[k], param);
      if (!tested.has(param) || !stepOf(it, k) || !Number.isInteger(numberOf(it.args[k]) ?? 0))
        return;
      integers.add(param);
      // As in `i + width <= n`.
      for (const sum of it.blocks[0].body)
        if (keepsIntegers(sum) && sum.args.includes(param)) integers.add(sum.results[0]);
    });
  };
  const visit = (it: Instruction): void => {
    const { args, results } = it;
    for (const k of NEEDED[it.op] ?? []) if (args[k]) integers.add(args[k]);
    if (it.op === "loop") visitLoop(it);
    else if (it.op === "if") for (const block of it.blocks) linkAll(results, block.yields);
    else if (it.op === "push") link(it.cell, args[1]);
    else if (it.op === "pop") link(results[0], it.cell);
    else if (it.op === "call") {
      linkAll(it.callee.params, args);
      linkAll(results, it.callee.block.yields);
    } else if (it.op === "compute" && it.operator === "select") link(results[0], args[1], args[2]);
    else if (keepsIntegers(it)) link(results[0], ...args);
  };
  for (const fn of functionsFrom(root)) walk(fn.block, visit);
  for (const integer of integers)
    for (const source of sources.get(integer) ?? []) integers.add(source);
  return integers;
}

/** The positions of the parameters from which the test of some loop is computed. */
export function findBounds({ params, block }: Fn): number[] {
  const defined = definitions(block);
  const tested = new Set<Operand>();
  walk(block, (it) => it.op === "loop" && tested.add(it.blocks[0].yields[0]));
  for (const operand of tested) {
    const it = defined.get(operand);
    if (it?.op === "compute") for (const arg of it.args) tested.add(arg);
    else if (it?.op === "loop") tested.add(it.args[it.params.indexOf(operand as Value)]);
  }
  return params.flatMap((param, k) => (tested.has(param) ? [k] : []));
}
