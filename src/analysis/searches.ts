// Loops that steer by comparing, which derivatives cannot follow: bisections and adaptive steps.
import { numberOf } from "../ir/ir.js";
import type { Block, Fn, Instruction, Operand, Value } from "../ir/ir.js";
import { isOneOf } from "../ir/operators.js";
import { isOnly, Primitive } from "../ir/types.js";
import { definitions, functionsFrom, walk, walkDeeply } from "../ir/walk.js";
import type { Activity } from "./activity.js";
import { numberPlaces } from "./flow.js";
import type { FlowNode } from "./flow.js";

export interface Search {
  readonly kind: "bisection" | "adaptive";
  /** The comparison that steers a bisection, or the loop of adaptive steps. */
  readonly it: Instruction;
  readonly fn: Fn;
}

/** A loop, or a function that calls itself. */
interface Cycle {
  readonly body: Block;
  /** The numbers that it carries, each with what it hands to the next round. */
  readonly carried: ReadonlyMap<Value, readonly Operand[]>;
  readonly loop?: Instruction;
}

const ORDERINGS = ["<", "<=", ">", ">="];
const MAGNITUDES = ["Math.abs", "Math.sqrt", "Math.hypot"];

function cyclesIn(fn: Fn): Cycle[] {
  const carriedBy = (params: Value[], rounds: Operand[][]): Cycle["carried"] =>
    new Map(
      params.flatMap((param, k) =>
        isOnly(param.type, Primitive.number) && rounds.some((next) => next[k] !== param)
          ? [[param, rounds.map((next) => next[k])]]
          : [],
      ),
    );
  const cycles: Cycle[] = [];
  const calls: Operand[][] = [];
  walk(fn.block, (it) => {
    if (it.op === "call" && it.callee === fn) calls.push(it.args);
    if (it.op !== "loop" || (it.directive && it.directive.kind !== "checkpoint")) return;
    const [, body] = it.blocks;
    cycles.push({ body, carried: carriedBy(it.params, [body.yields]), loop: it });
  });
  if (calls.length > 0) cycles.push({ body: fn.block, carried: carriedBy(fn.params, calls) });
  return cycles;
}

export function findSearches(activity: Activity): Search[] {
  const { root, varied } = activity;
  const made = new Map(functionsFrom(root).flatMap((fn) => [...definitions(fn.block)]));
  const inputs = root.params
    .flatMap((param): FlowNode[] => [param, ...numberPlaces(param.type)])
    .filter((node) => varied.has(node));
  return functionsFrom(root).flatMap((fn) =>
    cyclesIn(fn).flatMap((cycle): Search[] => {
      const rounds = new Rounds(activity, made, inputs, cycle);
      if (cycle.loop && rounds.adaptsStep()) return [{ kind: "adaptive", it: cycle.loop, fn }];
      const test = rounds.bisectingTest();
      return test ? [{ kind: "bisection", it: test, fn }] : [];
    }),
  );
}

/** How the numbers of a cycle go from one round to the next. */
class Rounds {
  constructor(
    private readonly activity: Activity,
    private readonly made: ReadonlyMap<Operand, Instruction>,
    private readonly inputs: readonly FlowNode[],
    private readonly cycle: Cycle,
  ) {}

  /** The operands of `value`, if one of these operators gave it. */
  private operandsOf(value: Operand, ...operators: string[]): Operand[] {
    const it = this.made.get(value);
    return it?.op === "compute" && isOneOf(it.operator, operators) ? it.args : [];
  }

  /** What `values` are chosen from, through branches and these operators. */
  private choicesOf(values: readonly Operand[], ...operators: string[]): Operand[] {
    const reached = new Set(values);
    const leaves: Operand[] = [];
    for (const value of reached) {
      const it = this.made.get(value);
      const k = it?.results.findIndex((result) => result === value) ?? -1;
      const parts =
        it?.op === "if"
          ? it.blocks.map((arm) => arm.yields[k])
          : this.operandsOf(value, "cast", "Math.min", "Math.max", ...operators);
      if (parts.length === 0) leaves.push(value);
      for (const part of parts) reached.add(part);
    }
    return leaves;
  }

  /** All that flows into `values`, except by way of where the cycle starts. */
  private sourcesOf(values: readonly Operand[]): Set<FlowNode> {
    const reached = new Set<FlowNode>(values);
    for (const node of reached)
      for (const source of this.cycle.carried.get(node as Value) ??
        this.activity.flow.backward.after(node))
        reached.add(source);
    return reached;
  }

  private seesInput(sources: ReadonlySet<FlowNode>): boolean {
    return this.inputs.some((it) => sources.has(it) && !this.cycle.carried.has(it as Value));
  }

  /** The comparisons in the cycle, with all that flows into each. */
  private *tests(): Generator<[Instruction, Set<FlowNode>]> {
    const found: Instruction[] = [];
    walkDeeply(this.cycle.body.body, (it) => {
      if (it.op === "compute" && isOneOf(it.operator, ORDERINGS)) found.push(it);
    });
    for (const it of found) yield [it, this.sourcesOf(it.args)];
  }

  /** A test of an input that moves the end of a bracket, or a point by a shrinking step. */
  bisectingTest(): Instruction | undefined {
    const { carried } = this.cycle;
    const isHalved = (step: Value): boolean =>
      carried.get(step)!.every((next) => {
        const [a, b] = this.operandsOf(next, "*", "/");
        return [a, b].includes(step) && (numberOf(a) ?? numberOf(b)) !== undefined;
      });
    const steps = [...carried.keys()].filter(isHalved);
    for (const [end, nexts] of carried) {
      const mayStay = this.choicesOf(nexts).includes(end);
      if (!this.activity.useful.has(end) || !(mayStay || steps.length > 0)) continue;
      const sources = this.sourcesOf(nexts);
      const isOtherEnd = (other: Value): boolean =>
        other !== end && sources.has(other) && this.sourcesOf(carried.get(other)!).has(end);
      const narrows =
        steps.some((step) => step !== end && sources.has(step)) ||
        (mayStay && [...carried.keys()].some(isOtherEnd));
      if (!narrows || this.seesInput(sources)) continue;
      for (const [test, tested] of this.tests())
        if (tested.has(end) && this.seesInput(tested)) return test;
    }
    return undefined;
  }

  /** Whether some step is added to a clock, and scaled by the size of something that it was used for. */
  adaptsStep(): boolean {
    const { carried } = this.cycle;
    const { useful, varied } = this.activity;
    const isClockOf = (step: Value, clock: Value): boolean =>
      this.choicesOf(carried.get(clock)!).some((next) => {
        const terms = this.choicesOf(this.operandsOf(next, "+", "-"));
        return terms.includes(clock) && terms.includes(step);
      });
    const isScaled = (step: Value): boolean =>
      this.choicesOf(carried.get(step)!).some(
        (next) => next !== step && this.choicesOf([next], "*", "/").includes(step),
      );
    const isEstimate = (node: FlowNode, step: Value): boolean =>
      varied.has(node) &&
      this.operandsOf(node as Value, ...MAGNITUDES).length > 0 &&
      this.sourcesOf([node as Value]).has(step);
    return [...carried.keys()].some(
      (step) =>
        useful.has(step) &&
        isScaled(step) &&
        [...carried.keys()].some((clock) => clock !== step && isClockOf(step, clock)) &&
        [...this.tests()].some(([, tested]) => [...tested].some((it) => isEstimate(it, step))),
    );
  }
}
