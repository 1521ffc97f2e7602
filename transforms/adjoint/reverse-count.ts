// Makes a reverse loop take as many passes as the forward one took, without the tape where it can.
//
//   for (i = a; i < n; i++)   →   for (i = n - 1; i >= a; i--)
import { neverStops } from "../../src/analysis/counting.js";
import type { Count, Counting } from "../../src/analysis/counting.js";
import { Builder } from "../../src/ir/builder.js";
import { constant, derivedName, FALSE, newValue, numberOf, ZERO } from "../../src/ir/ir.js";
import type { Instruction, Operand } from "../../src/ir/ir.js";
import { NUMBER } from "../../src/ir/types.js";
import { Cloner } from "../../src/ir/walk.js";
import type { ReverseSweep } from "./reverse.js";

type Loop = Pick<Instruction, "args" | "params" | "results" | "blocks">;

/** Completes `reversed`, which so far has its body and its adjoints. */
export function countBack(sweep: ReverseSweep, forward: Instruction, reversed: Loop): void {
  const { builder, counting, reversal } = sweep;
  const count = counting.count(forward);
  const { position, stride } = count ?? findCounter(counting, forward) ?? addCounter(forward);
  const param = forward.params[position];
  const stepBack = (from: Operand): Operand =>
    builder.compute(stride > 0 ? "-" : "+", from, Math.abs(stride));
  const first = forward.args[position];
  const isWhole = counting.isInteger(first);
  const isExact =
    isWhole &&
    count &&
    neverStops(forward) &&
    Math.abs(stride) === 1 &&
    !forward.blocks[0].body.some((it) => reversal.overwritten.has(it));
  const last = isExact ? lastBefore(sweep, forward, count) : stepBack(forward.results[position]);

  // Half a step of slack keeps the count right even where the start is no integer after all.
  const limit = isWhole ? first : builder.compute(stride > 0 ? "-" : "+", first, 0.5);

  const counter = newValue(NUMBER, param.name && { ...param.name });
  reversal.counters.set(param, counter);
  const [body] = reversed.blocks;
  const next = builder.block(() => [stepBack(counter), FALSE]);
  body.body.push(...next.body);
  body.yields.push(...next.yields);
  reversed.blocks = [
    builder.block(() => [builder.compute(stride > 0 ? ">=" : "<=", counter, limit)]),
    body,
  ];
  reversed.args = [...reversed.args, last];
  reversed.params = [...reversed.params, counter];
  reversed.results = [...reversed.results, newValue(NUMBER)];
}

/** The bound, computed outside the loop. */
export function boundOutside(builder: Builder, loop: Instruction, count: Count): Operand {
  const cloner = new Cloner();
  const [test] = loop.blocks;
  const { at, reverse } = builder;
  const needed = new Set([count.bound]);
  const steps = test.body
    .toReversed()
    .filter((it) => needed.has(it.results[0]) && (it.args.forEach((arg) => needed.add(arg)), true));
  for (const it of steps.reverse()) builder.body.push({ ...cloner.instruction(it), at, reverse });
  return cloner.operand(count.bound);
}

function lastBefore({ builder, counting }: ReverseSweep, loop: Instruction, count: Count): Operand {
  const start = builder.body.length;
  const bound = boundOutside(builder, loop, count);
  const rounding =
    count.comparison === "<" || count.comparison === ">=" ? "Math.ceil" : "Math.floor";
  const whole = counting.isInteger(count.bound) ? bound : builder.compute(rounding, bound);
  if (count.comparison.length === 2) return whole;
  return offset(builder, whole, count.comparison === "<" ? -1 : 1, start);
}

/** `operand + by`, merged with a constant that was added to it since the builder had `start` instructions. */
export function offset(builder: Builder, operand: Operand, by: number, start: number): Operand {
  const last = builder.body.length > start ? builder.body.at(-1) : undefined;
  const isOffset =
    last?.op === "compute" &&
    last.results[0] === operand &&
    (last.operator === "+" || last.operator === "-");
  const earlier = isOffset ? numberOf(last.args[1]) : undefined;
  const [base, total] =
    isOffset && earlier !== undefined
      ? [last.args[0], by + (last.operator === "+" ? earlier : -earlier)]
      : [operand, by];
  if (earlier !== undefined) builder.body.pop();
  if (numberOf(base) !== undefined) return constant(numberOf(base)! + total);
  return total === 0 ? base : builder.compute(total > 0 ? "+" : "-", base, Math.abs(total));
}

function findCounter(
  counting: Counting,
  loop: Instruction,
): { position: number; stride: number } | undefined {
  for (let position = 0; position < loop.params.length; position++) {
    const induction = counting.induction(loop, position);
    const step = numberOf(induction?.step);
    if (step && Number.isInteger(numberOf(loop.args[position])))
      return { position, stride: induction!.operator === "+" ? step : -step };
  }
  return undefined;
}

function addCounter(loop: Instruction): { position: number; stride: number } {
  const name = derivedName("pass");
  const counter = newValue(NUMBER, name);
  const builder = new Builder();
  builder.body = loop.blocks[1].body;
  builder.at = loop.at;
  loop.blocks[1].yields.splice(-1, 0, Object.assign(builder.compute("+", counter, 1), { name }));
  loop.args.push(ZERO);
  loop.results.push(newValue(NUMBER, name));
  return { position: loop.params.push(counter) - 1, stride: 1 };
}
