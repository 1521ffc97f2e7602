// Makes the forward values that a reverse block mentions available to it. Each is either computed
// again at the start of that block, or pushed at the end of the forward block and popped there.
//
//   loop { y = sin(x); x = x * y }   →   loop { …; push x, y }  …  reverse loop { pop y, x; … }
import { cheapestRecomputation } from "../../src/analysis/cheapest-cut.js";
import type { Candidate } from "../../src/analysis/cheapest-cut.js";
import { Counting } from "../../src/analysis/counting.js";
import { Builder } from "../../src/ir/builder.js";
import { newValue, UNSET } from "../../src/ir/ir.js";
import type { Block, Fn, Instruction, Operand, Value } from "../../src/ir/ir.js";
import { EQUALITIES, isOneOf } from "../../src/ir/operators.js";
import { fitsNumberTape, mayBe, NULLISH, Primitive } from "../../src/ir/types.js";
import {
  Cloner,
  contains,
  freeValues,
  functionsFrom,
  recursiveFunctions,
  substitute,
  walk,
} from "../../src/ir/walk.js";
import { isTuning } from "../optimise/tuning.js";
import { isOrderFree, replay, sliceOf } from "./replay-loop.js";
import type { Reversal } from "./reverse.js";

// Costs in units of one addition.
const RECORD_NUMBER = 6;
const RECORD_OBJECT = 14;
const READ = 2;

export function recordValues(root: Fn, reversal: Reversal): void {
  const recursive = recursiveFunctions(root);
  const alive = new Set(functionsFrom(root));
  const pairs = [...reversal.backwardFunctions].filter(([, backward]) => alive.has(backward.fn));
  const forwardOf = new Map(pairs.map(([forward, backward]) => [backward.fn, forward]));
  const isRecursive = (fn: Fn): boolean => recursive.has(fn) || recursive.has(forwardOf.get(fn)!);

  // A backward function is handed the forward arguments that it needs. Under recursion that must be
  // settled first: it gets the objects, and records the numbers.
  const handed = new Map<Fn, Value[]>();
  for (const [fn, forward] of forwardOf)
    if (isRecursive(fn))
      handed.set(
        fn,
        alive.has(forward) ? forward.params.filter((param) => param.type.shapes.length > 0) : [],
      );

  for (const fn of alive) {
    const holdsBothSweeps = fn === root || reversal.joint.has(fn);
    const forward = holdsBothSweeps ? fn : forwardOf.get(fn);
    if (!forward) continue;
    walk(fn.block, (it) => {
      const call = reversal.forwardCalls.get(it);
      if (call?.op === "call" && it.op === "call")
        it.args.unshift(
          ...handed.get(it.callee)!.map((param) => call.args[call.callee.params.indexOf(param)]),
        );
    });
    const recorded =
      !holdsBothSweeps && isRecursive(fn)
        ? forward.params.filter((param) => !handed.get(fn)!.includes(param))
        : [];
    new Recorder(reversal, forward, recorded, holdsBothSweeps).resolve(fn.block, undefined);
    if (holdsBothSweeps) continue;
    const free = freeValues(fn.block);
    if (!handed.has(fn))
      handed.set(
        fn,
        forward.params.filter((param) => free.has(param)),
      );
    const cloner = new Cloner();
    fn.params = [...handed.get(fn)!.map(cloner.define), ...fn.params];
    substitute(fn.block, cloner.copies);
  }
}

class Recorder {
  private readonly counting: Counting;
  /** The forward block in which each value is defined, and the instruction that holds each block. */
  private readonly homes = new Map<Operand, Block>();
  private readonly owners = new Map<Block, Instruction>();
  /** The blocks that run at most once before their reverse, in the function that holds both sweeps. */
  private readonly once = new Set<Block>();

  constructor(
    private readonly reversal: Reversal,
    forward: Fn,
    recordedParams: readonly Value[],
    holdsBothSweeps: boolean,
  ) {
    this.counting = new Counting(forward);
    if (holdsBothSweeps) this.once.add(forward.block);
    for (const param of recordedParams) this.homes.set(param, forward.block);
    walk(forward.block, (it, block) => {
      for (const result of it.results) this.homes.set(result, block);
      for (const param of it.params) this.homes.set(param, it.blocks[1]);
      for (const nested of it.blocks) this.owners.set(nested, it);
      if ((it.op === "if" || reversal.fused.has(it)) && this.once.has(block))
        for (const arm of it.blocks) this.once.add(arm);
    });
  }

  resolve(reversed: Block, owner: Instruction | undefined): void {
    for (const it of reversed.body) for (const nested of it.blocks) this.resolve(nested, it);
    const forward = this.reversal.forwardBlocks.get(reversed);
    if (!forward) return;
    const needed = [...freeValues(reversed)].filter((value) => this.homes.get(value) === forward);
    const candidates = this.candidates(needed, forward);
    const recomputed = cheapestRecomputation([...candidates.values()]);

    const wanted = new Set<Operand>(needed);
    for (const value of wanted)
      if (recomputed.has(value))
        for (const input of candidates.get(value)!.inputs) wanted.add(input);
    const cost = [...wanted].reduce((sum, value) => {
      const { computeCost, recordCost } = candidates.get(value)!;
      return sum + (recomputed.has(value) ? computeCost : recordCost);
    }, 0);
    const loop = this.owners.get(forward);
    if (loop?.op === "loop" && this.replays(loop, needed, owner!, cost)) return;
    const inOrder = [...(loop?.params ?? []), ...forward.body.flatMap((it) => it.results)];
    const ordered = new Set([
      ...[...wanted].filter((value) => !this.counting.definitions.has(value)),
      ...inOrder.filter((value) => wanted.has(value)),
    ] as Value[]);

    const cloner = new Cloner();
    const builder = new Builder();
    builder.reverse = true;
    this.record(
      [...ordered].filter((value) => !recomputed.has(value)),
      forward,
      builder,
      cloner,
    );
    for (const value of ordered)
      if (recomputed.has(value)) this.recompute(value, reversed, owner, builder, cloner);
    substitute(reversed, cloner.copies);
    reversed.body = [...builder.body, ...reversed.body];
  }

  /** Makes `reversed` run forwards if it can, and that costs no more than `budget` per pass. */
  private replays(
    loop: Instruction,
    needed: Value[],
    reversed: Instruction,
    budget: number,
  ): boolean {
    if (!isTuning() || !isOrderFree(reversed, this.reversal.effects)) return false;
    const slice = sliceOf(loop, needed);
    const count = this.counting.count(loop);
    // The reverse loop would test and step a counter too.
    const control = count
      ? [loop.blocks[1].yields[count.position], ...loop.blocks[0].body.flatMap((it) => it.results)]
      : [];
    let cost = 0;
    for (const value of slice as Set<Value>) {
      if (loop.params.includes(value)) continue;
      const it = this.counting.definitions.get(value)!;
      const own = it.op === "loop" ? Infinity : this.costOf(value, it);
      cost += control.includes(value) && own < Infinity ? 0 : own;
    }
    if (cost <= budget) replay(loop, slice, reversed);
    return cost <= budget;
  }

  private candidates(needed: readonly Value[], forward: Block): Map<Operand, Candidate<Operand>> {
    const found = new Map<Operand, Candidate<Operand>>();
    const pending = new Set<Operand>(needed);
    const isNeeded = new Set(pending);
    for (const item of pending) {
      const it = this.counting.definitions.get(item);
      const computeCost = it ? this.costOf(item as Value, it) : Infinity;
      const inputs =
        computeCost === Infinity || it?.op === "loop"
          ? []
          : it!.args.filter((arg) => this.homes.get(arg) === forward);
      const recordCost = this.once.has(forward)
        ? 1.5
        : fitsNumberTape(item.type)
          ? RECORD_NUMBER
          : RECORD_OBJECT;
      found.set(item, { item, inputs, computeCost, recordCost, isNeeded: isNeeded.has(item) });
      for (const input of inputs) pending.add(input);
    }
    return found;
  }

  private costOf(value: Value, it: Instruction): number {
    if (it.op === "loop") {
      if (this.reversal.counters.has(value)) return 0;
      return it.params.includes(value) && this.counting.induction(it, it.params.indexOf(value))
        ? 1
        : Infinity;
    }
    if (it.op === "load" || it.op === "length" || it.op === "global")
      return this.reversal.overwritten.has(it) ? Infinity : READ;
    if (it.op !== "compute") return it.op === "order" ? 0 : Infinity;
    // The tape turns the `undefined` of a failed read into NaN, which such a test would notice.
    const notices =
      isOneOf(it.operator, [...EQUALITIES, "nullish", "typeof", "position"]) &&
      it.args.some((arg) => mayBe(arg.type, Primitive.missing) && this.homes.has(arg));
    const isPlain =
      it.operator !== "position" &&
      it.args.some(
        (arg) => arg.kind === "constant" && !mayBe(arg.type, NULLISH | Primitive.boolean),
      );
    if (notices && !isPlain) return Infinity;
    if (
      it.operator === "**" ||
      it.operator === "%" ||
      /^Math\.(?!abs|min|max|floor|ceil|round|trunc|sign|sqrt|imul)/.test(it.operator)
    )
      return 30;
    return it.operator === "/" || it.operator === "Math.sqrt" ? 4 : 1;
  }

  private record(values: readonly Value[], forward: Block, builder: Builder, cloner: Cloner): void {
    const owner = this.owners.get(forward);
    if (owner && this.once.has(forward))
      return values.forEach((value) =>
        cloner.copies.set(value, this.keepBeyond(owner, forward, value)),
      );
    // A value is pushed as early as the order of the tape allows, which spares a copy of it.
    const usesTape = (it: Instruction): boolean =>
      it.op === "push" || it.op === "call" || it.blocks.some((block) => contains(block, usesTape));
    const first = forward.body.findLastIndex(usesTape);
    const positions = new Map(
      forward.body.flatMap((it, k) => it.results.map((result) => [result, Math.max(k, first)])),
    );
    const pushes = Array.from({ length: forward.body.length + 1 }, () => new Builder());
    const cells = values.map((value) => {
      const cell = {};
      pushes[1 + (positions.get(value) ?? first)].add({ op: "push", cell }, [
        this.reversal.tape,
        value,
      ]);
      return cell;
    });
    forward.body = pushes.flatMap(({ body }, k) =>
      k === 0 ? body : [forward.body[k - 1], ...body],
    );
    for (let k = values.length - 1; k >= 0; k--)
      builder.add({ op: "pop", cell: cells[k] }, [this.reversal.tape], [cloner.define(values[k])]);
  }

  /** Outside loops a branch's value needs no tape, only a variable that outlives the branch. */
  private keepBeyond(branch: Instruction, arm: Block, value: Value): Value {
    const kept = newValue(value.type, value.name && { ...value.name });
    for (const other of branch.blocks) other.yields.push(other === arm ? value : UNSET);
    branch.results.push(kept);
    const home = branch.results.length > 1 ? this.homes.get(branch.results[0]) : undefined;
    this.homes.set(kept, home ?? [...this.once].find((block) => block.body.includes(branch))!);
    this.counting.definitions.set(kept, branch);
    return kept;
  }

  private recompute(
    value: Value,
    reversed: Block,
    owner: Instruction | undefined,
    builder: Builder,
    cloner: Cloner,
  ): void {
    const it = this.counting.definitions.get(value)!;
    const counter = this.reversal.counters.get(value);
    if (counter) return void cloner.copies.set(value, counter);
    if (it.op !== "loop")
      return void builder.body.push({ ...cloner.instruction(it), at: undefined, reverse: true });
    // Another induction variable is stepped back from its final value.
    const { position, step, operator } = this.counting.induction(it, it.params.indexOf(value))!;
    const later = cloner.define(value);
    const earlier = Object.assign(builder.compute(operator === "+" ? "-" : "+", later, step), {
      name: later.name,
    });
    cloner.copies.set(value, earlier);
    owner!.args.push(it.results[position]);
    owner!.params.push(later);
    owner!.results.push({ ...later });
    reversed.yields.splice(-1, 0, earlier);
  }
}
