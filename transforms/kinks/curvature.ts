// A kink's slope is the mean of its two sides. That gives a smooth function its true gradient, but not
// its curvature, in which slopes multiply. For that, the kinks on one quantity all take the same side,
// unless there is only one and nothing can smooth it.
//
//   max(x, 0) + log1p(exp(-abs(x)))   →   the curvature of (x >= 0 ? x : 0) + log1p(exp(-(x >= 0 ? x : -x)))
import type { Activity } from "../../src/analysis/activity.js";
import { numberOf } from "../../src/ir/ir.js";
import type { Fn, Instruction, Operand } from "../../src/ir/ir.js";
import { mayBeNumber } from "../../src/ir/types.js";
import { functionsFrom, walk } from "../../src/ir/walk.js";
import { attachModels, computes } from "./models.js";
import type { Model } from "./models.js";
import { groupKinks, KINKS, sidedKink, Switches } from "./sides.js";

/** For a program whose adjoint will be differentiated again. */
export function takeSidesForCurvature(activity: Activity): void {
  const { root } = activity;
  for (const fn of functionsFrom(root)) {
    const kinks = new Switches(fn).of(KINKS).filter(({ it }) => activity.isActive(it.results[0]));
    const uses = new Uses(fn, fn !== root);
    const models = new Map<Instruction, Model>();
    for (const { side, members } of groupKinks(kinks)) {
      if (members.length === 1 && !uses.maySmooth(members[0].it)) continue;
      for (const kink of members)
        models.set(kink.it, (builder, value) => sidedKink(builder, kink, side, value));
    }
    attachModels(fn, models, "withCurvature");
  }
}

/** After the adjoint, the models give all further derivatives. */
export function settleCurvatures(root: Fn): void {
  for (const fn of functionsFrom(root))
    walk(fn.block, (it) => {
      if (it.op === "compute" && it.operator === "withCurvature")
        Object.assign(it, { operator: "withSlope" });
    });
}

const isEven = (it: Instruction): boolean =>
  computes(it, "Math.cos", "Math.cosh", "Math.hypot") ||
  (computes(it, "**", "Math.pow") && (numberOf(it.args[1]) ?? 2) === 2);

/** Where the numbers of one function go. */
class Uses {
  private readonly next = new Map<Operand, Operand[]>();
  private readonly evened = new Set<Operand>();
  private readonly outOfSight = new Set<Operand>();

  constructor(fn: Fn, hasCaller: boolean) {
    const link = (from: Operand, to: Operand): unknown =>
      this.next.get(from)?.push(to) ?? this.next.set(from, [to]);
    const merge = (from: Operand[], to: Operand[]): void =>
      to.forEach((target, k) => link(from[k], target));
    walk(fn.block, (it) => {
      if (it.op === "if") for (const arm of it.blocks) merge(arm.yields, it.results);
      else if (it.op === "loop")
        for (const sources of [it.args, it.blocks[1].yields]) merge(sources, it.results);
      else if (it.op !== "compute") for (const arg of it.args) this.outOfSight.add(arg);
      else if (mayBeNumber(it.results[0].type)) for (const arg of it.args) link(arg, it.results[0]);
      if (isEven(it)) for (const arg of it.args) this.evened.add(arg);
    });
    if (hasCaller) for (const result of fn.block.yields) this.outOfSight.add(result);
  }

  /** Whether the kink's result is used twice or in an even function, as that of `abs` may be elsewhere. */
  maySmooth(kink: Instruction): boolean {
    const isAbs = computes(kink, "Math.abs");
    for (let value: Operand | undefined = kink.results[0]; value;) {
      const next: readonly Operand[] = this.next.get(value) ?? [];
      if (next.length > 1 || this.evened.has(value)) return true;
      if (isAbs && this.outOfSight.has(value)) return true;
      value = next.at(0);
    }
    return false;
  }
}
