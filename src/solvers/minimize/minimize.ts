// Limited-memory BFGS within bounds, on an augmented Lagrangian whose multipliers follow as it goes.
import { largestOf } from "../../runtime/linear/products.js";
import { Bfgs } from "../common/bfgs.js";
import { tolerance } from "../common/checks.js";
import { difference } from "../common/vectors.js";
import { Lagrangian } from "./lagrangian.js";
import { searchLine } from "./line-search.js";
import type { Found, Obstacle } from "./line-search.js";
import { metricOf } from "./metric.js";
import type { InverseMetric } from "./metric.js";
import { isHeld, lagrangianGradient, Problem } from "./problem.js";
import type { Point } from "./problem.js";
import { planStep } from "./step.js";
import type { Step } from "./step.js";
import type { MinimizeOptions, MinimizeProgress, MinimizeResult, MinimizeStatus } from "./types.js";

/** A value that has stopped falling is a minimum only if no relative slope exceeds this. */
const LEVEL = 1e-4;
const MAX_IDLE_STEPS = 20;
const HUGE = 1e100;

class Descent<X> {
  readonly problem: Problem<X>;
  point: Point;
  iterations = 0;
  /** The best estimate at `point`. */
  multipliers: Float64Array;
  private readonly lagrangian: Lagrangian;
  private readonly metricAt: (x: Float64Array) => InverseMetric;
  private metric: InverseMetric;
  private curvature: Bfgs;
  private readonly gtol: number;
  private readonly ftol: number;
  private readonly firstGradientNorm: number;
  /** How many steps in a row have hardly changed the value. */
  private idleSteps = 0;
  /** Whether the last step was taken as the model gave it. */
  private isModelTrusted = false;

  constructor(private readonly options: MinimizeOptions<X>) {
    const { memory = 1 } = options;
    if (!(Number.isInteger(memory) && memory >= 1))
      throw new RangeError(`minimize: memory must be a whole number, 1 or more, but is ${memory}`);
    this.gtol = tolerance("minimize", "gtol", options.gtol ?? 1e-6);
    this.ftol = tolerance("minimize", "ftol", options.ftol ?? 1e-10);
    const ctol = tolerance("minimize", "ctol", options.ctol ?? 1e-8);
    const { start, counts, layout } = (this.problem = new Problem(options));
    this.point = start;
    this.lagrangian = new Lagrangian(start, counts.equalities, ctol);
    this.multipliers = this.lagrangian.multipliers;
    this.metricAt = metricOf(options, layout);
    this.metric = this.metricAt(start.x);
    this.curvature = new Bfgs(options.memory);
    this.firstGradientNorm = largestOf(start.gradient) || 1;
  }

  run(): MinimizeStatus {
    for (;;) {
      const step = this.plan();
      const isStopped = this.report();
      const status =
        this.verdict(step) ?? (isStopped ? "stopped" : this.advance(this.updateMultipliers(step)));
      if (status) return status;
    }
  }

  state(): Omit<MinimizeProgress<X>, "iteration"> {
    const { point } = this;
    return {
      x: this.problem.layout.shaped(point.x),
      value: point.value,
      gradientNorm: largestOf(this.freeGradient()),
      violation: this.lagrangian.violation(point),
    };
  }

  private plan(): Step {
    const { problem: box, lagrangian, curvature, metric } = this;
    const step = planStep({ box, lagrangian, curvature, metric }, this.point);
    this.multipliers = step.multipliers;
    return step;
  }

  private report(): boolean {
    const { onIteration, shouldStop } = this.options;
    if (!onIteration && !shouldStop) return false;
    const progress = { iteration: this.iterations, ...this.state() };
    onIteration?.(progress);
    return shouldStop?.(progress) ?? false;
  }

  private freeGradient(): Float64Array {
    return lagrangianGradient(this.point, this.multipliers).map((slope, j) =>
      isHeld(this.problem, this.point.x, j, slope) ? 0 : slope,
    );
  }

  /** Whether the point is a solution. With an `obstacle`, no lower one can be found. */
  private verdict(step: Step, obstacle?: Obstacle): MinimizeStatus | undefined {
    const { point, gtol, firstGradientNorm } = this;
    if (!this.lagrangian.holdsAt(point, this.multipliers)) return undefined;
    const gradient = this.freeGradient();
    // A minimum that is bracketed within rounding cannot be held to more.
    const unit =
      obstacle === "minimum"
        ? Math.max(1, gtol * firstGradientNorm)
        : Math.min(1, firstGradientNorm);
    if (largestOf(gradient) <= gtol * unit) return "converged-gtol";
    const size = Math.abs(point.value);
    const isIdle = obstacle || (this.idleSteps > 0 && -step.slope <= this.ftol * size);
    const isLevel = gradient.every(
      (slope, j) => Math.abs(slope) * Math.max(1, Math.abs(point.x[j])) <= LEVEL * size,
    );
    return isIdle && isLevel ? "converged-ftol" : undefined;
  }

  /** The multipliers move on once that promises more than the step does. */
  private updateMultipliers(step: Step): Step {
    const gain = this.lagrangian.gainFrom(step.multipliers);
    if (!(this.isModelTrusted && gain > 0 && -step.slope <= gain)) return step;
    this.lagrangian.update(step.multipliers, this.point);
    return this.plan();
  }

  /** Takes a step, or says why there is none. */
  private advance(step: Step): MinimizeStatus | undefined {
    const { problem, lagrangian, options } = this;
    for (; !lagrangian.isExhausted; step = this.plan()) {
      const isIdle = this.idleSteps >= MAX_IDLE_STEPS;
      const found =
        step.slope < 0 && !isIdle
          ? searchLine(problem, lagrangian, this.point, step)
          : "no-progress";
      if (typeof found === "object") return this.accept(found);
      if (problem.isOutOfEvaluations) return "too-many-evaluations";
      const status = this.verdict(step, found);
      if (status) return status;
      if (!this.curvature.isEmpty && !isIdle) this.curvature = new Bfgs(options.memory);
      else if (found === "non-finite-value") return found;
      else if (lagrangian.holdsAt(this.point, this.multipliers)) return "no-progress";
      else {
        lagrangian.update(lagrangian.estimates(this.point.constraints), this.point);
        this.idleSteps = 0;
      }
    }
    return "infeasible";
  }

  private accept({ point: next, length }: Found): MinimizeStatus | undefined {
    const { point, multipliers, lagrangian } = this;
    this.curvature.update(
      difference(next.x, point.x),
      difference(lagrangianGradient(next, multipliers), lagrangianGradient(point, multipliers)),
    );
    this.isModelTrusted = length === 1;
    const fall = lagrangian.value(point) - lagrangian.value(next);
    this.idleSteps = fall <= this.ftol * Math.abs(next.value) ? this.idleSteps + 1 : 0;
    this.point = next;
    this.iterations++;
    if (next.value < -HUGE || largestOf(next.x) > HUGE) return "unbounded";
    this.metric = this.metricAt(next.x);
    return undefined;
  }
}

/** Finds a local minimum of a function with its gradient, within bounds and under constraints. */
export function minimize<X>(options: MinimizeOptions<X>): MinimizeResult<X> {
  const descent = new Descent(options);
  const status = descent.run();
  const { counts, evaluations } = descent.problem;
  const multipliers = Array.from(descent.multipliers);
  return {
    ...descent.state(),
    multipliers: {
      equalities: multipliers.slice(0, counts.equalities),
      inequalities: multipliers.slice(counts.equalities),
    },
    status,
    converged: status.startsWith("converged"),
    iterations: descent.iterations,
    evaluations,
  };
}
