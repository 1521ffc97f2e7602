// Finds the loops that sum independent terms, and the calls that give such a term, where the weight
// is known beforehand. Each pass of such a loop, or call, can be reversed as soon as it has run.
import type { Block, Fn, Instruction, InstructionOf, Operand } from "../ir/ir.js";
import { mayBe, NULLISH, reachableShapes } from "../ir/types.js";
import type { Shape } from "../ir/types.js";
import { capturedValues, definitions, walkDeeply } from "../ir/walk.js";
import type { Activity } from "./activity.js";
import { Effects } from "./effects.js";
import type { Region } from "./effects.js";
import { WRITES } from "./flow.js";
import { isAccumulator, traceLinear } from "./linear-flow.js";
import type { Scaling } from "./linear-flow.js";
import { isScratch } from "./scratch.js";

/** The weight of the function's result, or that of an enclosing sum, scaled. */
export interface Weight {
  readonly of: { readonly loop: Instruction; readonly position: number } | undefined;
  readonly scalings: readonly Scaling[];
}

/** Per loop or call, outer ones first, the weight of each active result by position. */
export type Sums = Map<Instruction, Map<number, Weight>>;

/** What comes after a loop or a call, up to where the reverse sweep turns. */
interface Rest {
  readonly code: readonly Instruction[];
  /** The results of the branches around it, which do not exist yet. */
  readonly awaited: readonly Operand[];
  weightOfYield(position: number): Weight | undefined;
}

/** More loops and calls than this in one block are not worth the time it takes to look past each. */
const MAX_CANDIDATES = 200;

export function findSums(activity: Activity): Sums {
  const effects = new Effects(activity.root);
  // A function holds its own reverse only if all its calls know their weight.
  const apart = new Set<Fn>([activity.root]);
  for (;;) {
    const { sums, joint } = new SumFinder(activity, effects, apart);
    const count = apart.size;
    walkDeeply(activity.root.block.body, (it) => {
      if (it.op === "call" && joint.has(it.callee) && !sums.has(it)) apart.add(it.callee);
    });
    if (apart.size === count) return sums;
  }
}

class SumFinder {
  readonly sums: Sums = new Map();
  /** The functions whose weight is known: the root, and those that the search adds as it goes. */
  readonly joint = new Set<Fn>();

  constructor(
    private readonly activity: Activity,
    private readonly effects: Effects,
    private readonly apart: ReadonlySet<Fn>,
  ) {
    for (const fn of this.joint.add(activity.root))
      this.visit(fn, fn.block, {
        code: [],
        awaited: [],
        weightOfYield: () => ({ of: undefined, scalings: [] }),
      });
  }

  private isCandidate(it: Instruction): boolean {
    return it.op === "call" ? this.givesOneNumber(it) : it.op === "if" || it.op === "loop";
  }

  private givesOneNumber({ callee, results }: InstructionOf<"call">): boolean {
    const { activity } = this;
    return (
      !this.apart.has(callee) &&
      results.length === 1 &&
      results[0].type.shapes.length === 0 &&
      activity.isActive(results[0]) &&
      activity.isActiveFunction(callee)
    );
  }

  private visit(fn: Fn, block: Block, rest: Rest): void {
    const { activity } = this;
    if (block.body.filter((it) => this.isCandidate(it)).length > MAX_CANDIDATES) return;
    block.body.forEach((it, k) => {
      if (!this.isCandidate(it)) return;
      const code = [...block.body.slice(k + 1), ...rest.code];
      const weightOfResult = (position: number): Weight | undefined => {
        const flow = traceLinear(activity, block, k + 1, it.results[position]);
        const outer = flow && rest.weightOfYield(flow.position);
        return outer && { of: outer.of, scalings: [...outer.scalings, ...flow.scalings] };
      };
      if (it.op === "if")
        return it.blocks.forEach((arm) =>
          this.visit(fn, arm, {
            code,
            awaited: [...rest.awaited, ...it.results],
            weightOfYield: weightOfResult,
          }),
        );
      const weights = new Map<number, Weight>();
      for (const [position, value] of (it.op === "loop" ? it.params : it.results).entries()) {
        if (!activity.isActive(value)) continue;
        const weight =
          (it.op === "call" || isAccumulator(activity, it, position)) && weightOfResult(position);
        if (!weight || !this.isKnownBefore([it, ...code], rest, weight)) return;
        weights.set(position, weight);
      }
      if (weights.size === 0 || !this.isIndependent(fn, it, code)) return;
      this.sums.set(it, weights);
      if (it.op === "call") return void this.joint.add(it.callee);
      this.visit(fn, it.blocks[1], {
        code: [],
        awaited: [],
        weightOfYield: (position) =>
          weights.has(position) ? { of: { loop: it, position }, scalings: [] } : undefined,
      });
    });
  }

  private isKnownBefore(code: Instruction[], { awaited }: Rest, { scalings }: Weight): boolean {
    if (scalings.length === 0) return true;
    const { effects } = this;
    const pending = definitions({ body: code, yields: [] });
    const isKnown = (operand: Operand, depth: number): boolean => {
      const from = pending.get(operand);
      if (!from) return !awaited.includes(operand);
      const isSafeRead =
        (from.op === "length" || from.op === "load") && !mayBe(from.args[0].type, NULLISH);
      const isPure =
        from.op === "compute" ||
        (isSafeRead && !effects.reads(from).some((region) => effects.writtenAnywhere.has(region)));
      return depth < 8 && isPure && from.args.every((arg) => isKnown(arg, depth + 1));
    };
    return scalings.every((scaling) => !("by" in scaling) || isKnown(scaling.by, 0));
  }

  private isIndependent(fn: Fn, subject: Instruction, later: readonly Instruction[]): boolean {
    const { effects, activity } = this;
    const { twins } = activity;
    const given = subject.op === "call" ? subject.args : [...capturedValues(subject)];
    const outside = reachableShapes({
      primitives: 0,
      shapes: given.flatMap((value) => value.type.shapes),
    });
    const matters = (shape: Shape): boolean =>
      outside.has(shape) && twins.exist({ primitives: 0, shapes: [shape] });
    const [written, read] = [new Set<Shape>(), new Set<Region>()];
    let isPlain = !subject.params.some((param) => twins.exist(param.type));
    walkDeeply([subject], (it) => {
      isPlain &&= it.op !== "region" && !(it.op === "loop" && it.directive);
      if (WRITES.has(it.op))
        for (const shape of it.args[0].type.shapes.filter(matters)) written.add(shape);
      if (it.args.some((arg) => twins.exist(arg.type)))
        for (const region of effects.reads(it)) read.add(region);
    });
    const scratch = new Set([...written].flatMap((shape) => effects.regionsAt(shape, undefined)));
    // A later write would take, as its own, adjoints that the passes have already left there.
    walkDeeply(later, (it) => {
      isPlain &&= !effects.reads(it).some((region) => scratch.has(region));
      if (it.args.some((arg) => twins.exist(arg.type)))
        isPlain &&= !effects.writes(it).some((region) => read.has(region) && !scratch.has(region));
    });
    const code = subject.op === "call" ? { body: [subject], yields: [] } : subject.blocks[1];
    return (
      isPlain &&
      [...written].every((shape) => {
        const made = this.onlyAllocation(shape);
        return (
          made &&
          given.includes(made.results[0]) &&
          !effects.exposed.has(shape) &&
          isScratch(effects, fn, made, code)
        );
      })
    );
  }

  private onlyAllocation(shape: Shape): Instruction | undefined {
    const made: Instruction[] = [];
    walkDeeply(this.activity.root.block.body, (it) => {
      if (it.op === "allocate" && it.results[0].type.shapes[0] === shape) made.push(it);
    });
    return made.length === 1 ? made[0] : undefined;
  }
}
