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
  /** The test that steers a bisection, or the loop of adaptive steps. */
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
const LINEAR = ["+", "-", "*", "/", "negate"];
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

/** `analyse` is called only if some cycle has the build of a search. */
export function findSearches(root: Fn, analyse: () => Activity): Search[] {
  let activity: Activity | undefined;
  return functionsFrom(root).flatMap((fn) => {
    const made = definitions(fn.block);
    return cyclesIn(fn).flatMap((cycle): Search[] => {
      const rounds = new Rounds(() => (activity ??= analyse()), made, cycle);
      if (cycle.loop && rounds.adaptsStep()) return [{ kind: "adaptive", it: cycle.loop, fn }];
      const test = rounds.bisectingTest();
      return test ? [{ kind: "bisection", it: test, fn }] : [];
    });
  });
}

/** How the numbers of a cycle go from one round to the next. */
class Rounds {
  private readonly variables: readonly Value[];

  constructor(
    private readonly activity: () => Activity,
    private readonly made: ReadonlyMap<Operand, Instruction>,
    private readonly cycle: Cycle,
  ) {
    this.variables = [...cycle.carried.keys()];
  }

  private nextOf(variable: Value): readonly Operand[] {
    return this.cycle.carried.get(variable)!;
  }

  /** The operands of `value`, if one of these operators gave it. */
  private operandsOf(value: Operand, ...operators: string[]): Operand[] {
    const it = this.made.get(value);
    return it?.op === "compute" && isOneOf(it.operator, operators) ? it.args : [];
  }

  /** `values` and what they come from, through branches, `min`, `max` and these operators. */
  private partsOf(values: readonly Operand[], ...operators: string[]): Operand[] {
    const reached = new Set(values);
    for (const value of reached) {
      const it = this.made.get(value);
      const parts =
        it?.op === "if"
          ? it.blocks.map((arm) => arm.yields[it.results.indexOf(value as Value)])
          : this.operandsOf(value, "cast", "Math.min", "Math.max", ...operators);
      for (const part of parts) reached.add(part);
    }
    return [...reached];
  }

  /** All that flows into `values`, except by way of where the cycle starts. */
  private sourcesOf(values: readonly Operand[]): Set<FlowNode> {
    const { backward } = this.activity().flow;
    const reached = new Set<FlowNode>(values);
    for (const node of reached)
      for (const source of this.cycle.carried.get(node as Value) ?? backward.after(node))
        reached.add(source);
    return reached;
  }

  private seesInput(sources: ReadonlySet<FlowNode>): boolean {
    const { root, varied } = this.activity();
    return root.params
      .filter((param) => !this.variables.includes(param))
      .flatMap((param): FlowNode[] => [param, ...numberPlaces(param.type)])
      .some((input) => varied.has(input) && sources.has(input));
  }

  /** The instructions with these operators in the cycle, its test and what it calls. */
  private computations(operators: readonly string[]): Instruction[] {
    const { loop, body } = this.cycle;
    const found: Instruction[] = [];
    walkDeeply(loop ? [loop] : body.body, (it) => {
      if (it.op === "compute" && isOneOf(it.operator, operators)) found.push(it);
    });
    return found;
  }

  /** Whether `end` stays or moves towards another end, or moves either way by a step that shrinks. */
  private narrows(end: Value): boolean {
    const others = this.variables.filter((other) => other !== end);
    const terms = this.partsOf(this.nextOf(end), ...LINEAR);
    const isHalved = (step: Value): boolean =>
      this.nextOf(step).every((next) => {
        const [a, b] = this.operandsOf(next, "*", "/");
        return [a, b].includes(step) && (numberOf(a) ?? numberOf(b)) !== undefined;
      });
    const isChosen = terms.some((it) => this.made.get(it)?.op === "if");
    if (isChosen && others.some((step) => terms.includes(step) && isHalved(step))) return true;
    const isOtherEnd = (other: Value): boolean =>
      terms.includes(other) && this.partsOf(this.nextOf(other), ...LINEAR).includes(end);
    return this.partsOf(this.nextOf(end)).includes(end) && others.some(isOtherEnd);
  }

  /** A test of an input that steers a variable into which no input flows. */
  bisectingTest(): Instruction | undefined {
    for (const end of this.variables.filter((variable) => this.narrows(variable))) {
      if (!this.activity().useful.has(end) || this.seesInput(this.sourcesOf([end]))) continue;
      const test = this.computations([...ORDERINGS, "Math.sign"]).find(({ args }) => {
        const tested = this.sourcesOf(args);
        return tested.has(end) && this.seesInput(tested);
      });
      if (test) return test;
    }
    return undefined;
  }

  /** Whether a step is added to a clock that is watched, and is scaled by the size of what it led to. */
  adaptsStep(): boolean {
    const isScaled = (step: Value): boolean =>
      this.partsOf(this.nextOf(step)).some((next) =>
        this.partsOf(this.operandsOf(next, "*", "/"), "*", "/").includes(step),
      );
    const isClockOf = (step: Value, clock: Value): boolean =>
      clock !== step &&
      this.partsOf(this.nextOf(clock)).some((next) => {
        const terms = this.partsOf(this.operandsOf(next, "+", "-"));
        return terms.includes(clock) && terms.includes(step);
      }) &&
      this.computations(ORDERINGS).some(({ args }) => this.partsOf(args, "+", "-").includes(clock));
    const hasEstimate = (step: Value): boolean =>
      this.computations(MAGNITUDES).some(
        ({ results }) =>
          this.activity().varied.has(results[0]) && this.sourcesOf(results).has(step),
      );
    return this.variables.some(
      (step) =>
        isScaled(step) &&
        this.variables.some((clock) => isClockOf(step, clock)) &&
        this.activity().useful.has(step) &&
        hasEstimate(step),
    );
  }
}
