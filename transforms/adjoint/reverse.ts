// The reverse sweep: each block backwards, passing adjoints from results to operands. It mentions
// forward values freely, in or out of scope; `record.ts` then makes them available.
//
//   z = x * y   →   dx += y * dz; dy += x * dz
import { Counting } from "../../src/analysis/counting.js";
import type { Effects } from "../../src/analysis/effects.js";
import { Builder } from "../../src/ir/builder.js";
import { newValue, sameOperand, ZERO } from "../../src/ir/ir.js";
import type { Block, Fn, Instruction, InstructionOf, Operand, Value } from "../../src/ir/ir.js";
import { NUMBER } from "../../src/ir/types.js";
import { capturedValues } from "../../src/ir/walk.js";
import { letsZeroWin, partial } from "../derive/rules.js";
import {
  add,
  choose,
  derivativeName,
  nameAfter,
  operandOf,
  scale,
  termOf,
} from "../derive/terms.js";
import type { Term } from "../derive/terms.js";
import type { ForwardSweep } from "./forward.js";
import { undoRegion } from "./regions.js";
import { countBack } from "./reverse-count.js";
import { reverseMemory } from "./reverse-memory.js";

/** What the reverse sweeps of all functions share. */
export interface Reversal {
  readonly forward: ForwardSweep;
  readonly effects: Effects;
  /** It stands for the tape until that is threaded through the functions that use it. */
  readonly tape: Value;
  readonly overwritten: ReadonlySet<Instruction>;
  /** The values whose products need no guard against an unused NaN. */
  readonly decisive: ReadonlySet<Operand>;
  /** Whether a sweep must leave every twin at zero, so that another can follow. */
  readonly isRepeatable: boolean;
  /** The forward block or call that each reverse one undoes. */
  readonly forwardBlocks: Map<Block, Block>;
  readonly forwardCalls: Map<Instruction, Instruction>;
  /** The reverse loop's counter for a forward loop's. */
  readonly counters: Map<Operand, Value>;
  readonly backwardFunctions: Map<Fn, Backward>;
  /** The loops and calls that hold their own reverse, each with the adjoints it gathers for outer values. */
  readonly fused: Map<Instruction, (readonly [Operand, Value])[]>;
  /** The functions of those calls. */
  readonly joint: Set<Fn>;
  /** The reverse code inside those loops. */
  readonly emitted: Set<Instruction>;
}

interface Backward {
  readonly fn: Fn;
  /** The positions of the active parameters and results of the forward function. */
  readonly params: readonly number[];
  readonly results: readonly number[];
}

export class ReverseSweep {
  readonly counting: Counting;
  private adjoints = new Map<Operand, Term>();

  constructor(
    readonly reversal: Reversal,
    fn: Fn,
    readonly builder: Builder,
  ) {
    this.counting = new Counting(fn);
  }

  isActive(operand: Operand): boolean {
    return this.reversal.forward.activity.isActive(operand);
  }

  adjointOf(value: Operand): Term | undefined {
    return this.adjoints.get(value);
  }

  total(value: Operand): Operand {
    return operandOf(this.builder, this.adjoints.get(value));
  }

  contribute(value: Operand, term: Term): void {
    if (!this.isActive(value)) return;
    const sum = add(this.builder, this.adjoints.get(value), term);
    this.adjoints.set(
      value,
      (value as Value).name ? termOf(nameAfter(operandOf(this.builder, sum), value)) : sum,
    );
  }

  undo(body: readonly Instruction[]): void {
    const { builder } = this;
    for (let k = body.length - 1; k >= 0; k--) {
      const it = body[k];
      if (this.reversal.emitted.has(it)) continue;
      builder.at = it.at;
      builder.reverse = true;
      if (it.op === "compute") this.undoCompute(it);
      else if (it.op === "if") this.undoIf(it);
      else if (
        this.reversal.fused.has(it) ||
        (it.op === "loop" && it.directive?.kind === "deferred")
      )
        this.passBy(it);
      else if (it.op === "loop") this.undoLoop(it);
      else if (it.op === "region") undoRegion(this, it);
      else if (it.op === "partials") this.undoPartials(it);
      else if (it.op === "call") this.undoCall(it);
      else reverseMemory(this, it, body, k);
      const replaced = this.reversal.forward.replaced.get(it);
      if (replaced) builder.store(it.args[0], it.args[1], replaced);
    }
  }

  private undoCompute({ operator, args, results: [result] }: InstructionOf<"compute">): void {
    const { builder } = this;
    const term = this.adjoints.get(result);
    if (!term) return;
    const guarded = letsZeroWin(operator, args) || !this.reversal.decisive.has(result);
    args.forEach((arg, k) => {
      if (!this.isActive(arg) || (operator === "select" && k === 0)) return;
      if (operator === "select")
        return this.contribute(arg, {
          ...term,
          size: choose(builder, args[0], k === 1 ? term.size : ZERO, k === 1 ? ZERO : term.size),
        });
      if (operator === "withCurvature")
        return this.contribute(arg, {
          ...term,
          size:
            k === 0
              ? builder.compute("stopGradient", term.size)
              : builder.compute("withSlope", 0, term.size),
        });
      const slope = partial(builder, operator, args, result, k);
      if (slope) this.contribute(arg, scale(builder, term, slope, guarded));
    });
  }

  private undoPartials(it: Instruction): void {
    const term = this.adjoints.get(it.results[0]);
    if (!term) return;
    this.reversal.forward.partials.get(it)!.forEach((factor, k) => {
      if (this.isActive(it.args[k + 1]))
        this.contribute(it.args[k + 1], scale(this.builder, term, { factors: [factor] }, true));
    });
  }

  /** For a fused call, or a loop that leaves the adjoints of what it carries as they are. */
  private passBy(it: Instruction): void {
    const { args, results } = it;
    for (const [value, total] of this.reversal.fused.get(it) ?? [])
      this.contribute(value, termOf(total));
    if (it.op === "call") return;
    results.forEach(
      (result, k) =>
        this.adjoints.has(result) && this.contribute(args[k], this.adjoints.get(result)!),
    );
  }

  /** The reverse of `block`, which starts from `given` and yields the adjoints of `wanted`. */
  undoBlock(
    block: Block,
    given: Map<Operand, Term>,
    weights: readonly (Term | undefined)[],
    wanted: readonly Operand[],
  ): Block {
    const outer = this.adjoints;
    this.adjoints = given;
    const reversed = this.builder.block(() => {
      weights.forEach((weight, k) => weight && this.contribute(block.yields[k], weight));
      this.undo(block.body);
      return wanted.map((value) => this.total(value));
    });
    this.adjoints = outer;
    this.reversal.forwardBlocks.set(reversed, block);
    return reversed;
  }

  /** The active values from outside that `it` uses, with their adjoints so far made plain. */
  private settleCaptured(it: Instruction): Map<Value, Operand> {
    const captured = [...capturedValues(it)].filter((value) => this.isActive(value));
    return new Map(captured.map((value) => [value, this.total(value)]));
  }

  private undoIf(it: Instruction): void {
    const before = this.settleCaptured(it);
    const captured = [...before.keys()];
    const weights = it.results.map((result) => this.adjoints.get(result));
    const given = [...before]
      .filter(([, adjoint]) => !sameOperand(adjoint, ZERO))
      .map(([value, adjoint]) => [value, termOf(adjoint)] as const);
    const [then, otherwise] = it.blocks.map((arm) =>
      this.undoBlock(arm, new Map(given), weights, captured),
    );
    const after = this.builder.choose(
      it.args[0],
      then,
      otherwise,
      captured.map((value) => derivativeName(value.name)),
    );
    captured.forEach((value, k) => this.adjoints.set(value, termOf(after[k])));
  }

  private undoLoop(it: Instruction): void {
    const { builder } = this;
    const before = this.settleCaptured({ ...it, blocks: [it.blocks[1]] });
    const captured = [...before.keys()];
    const positions = it.params.flatMap((param, k) => (this.isActive(param) ? [k] : []));
    const wanted = [...positions.map((k) => it.params[k]), ...captured];
    const fresh = (): Value[] =>
      wanted.map((value) => newValue(NUMBER, derivativeName(value.name)));
    const carried = fresh();
    const initial = [...positions.map((k) => this.total(it.results[k])), ...before.values()];
    const weights = it.params.map((_, k) =>
      positions.includes(k) ? termOf(carried[positions.indexOf(k)]) : undefined,
    );
    const given = new Map<Operand, Term>(
      captured.map((value, k) => [value, termOf(carried[positions.length + k])]),
    );
    const body = this.undoBlock(it.blocks[1], given, weights, wanted);

    const results = fresh();
    const loop = { op: "loop", args: initial, params: carried, results, blocks: [body] };
    countBack(this, it, loop);
    builder.add({ op: "loop" }, loop.args, loop.results, loop.blocks, loop.params);
    captured.forEach((value, k) => this.adjoints.set(value, termOf(results[positions.length + k])));
    positions.forEach((k, n) => this.contribute(it.args[k], termOf(results[n])));
  }

  undoCall(it: InstructionOf<"call">): void {
    if (!this.reversal.forward.activity.isActiveFunction(it.callee)) return;
    const { fn, params, results } = this.backwardOf(it.callee);
    const adjoints = params.map(() => newValue(NUMBER));
    const weights = results.map((k) => this.total(it.results[k]));
    this.reversal.forwardCalls.set(
      this.builder.add({ op: "call", callee: fn }, weights, adjoints),
      it,
    );
    params.forEach((k, n) => this.contribute(it.args[k], termOf(adjoints[n])));
  }

  private backwardOf(forward: Fn): Backward {
    const known = this.reversal.backwardFunctions.get(forward);
    if (known) return known;
    const positions = (operands: Operand[]): number[] =>
      operands.flatMap((it, k) => (this.isActive(it) ? [k] : []));
    const [params, results] = [positions(forward.params), positions(forward.block.yields)];
    const weights = results.map(() => newValue(NUMBER, { text: "dResult", derived: true }));
    const fn: Fn = {
      name: forward.name.replace(/Forward$/, "Backward"),
      params: weights,
      block: { body: [], yields: [] },
    };
    const backward = { fn, params, results };
    this.reversal.backwardFunctions.set(forward, backward);
    const seeds = forward.block.yields.map((_, k) =>
      results.includes(k) ? termOf(weights[results.indexOf(k)]) : undefined,
    );
    const sweep = new ReverseSweep(this.reversal, forward, new Builder());
    fn.block = sweep.undoBlock(
      forward.block,
      new Map(),
      seeds,
      params.map((k) => forward.params[k]),
    );
    return backward;
  }
}
