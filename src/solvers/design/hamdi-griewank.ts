// One-shot steps Δu = −σH ∂N/∂u, after Hamdi and Griewank. H is a BFGS estimate of the inverse of the
// merit function's Hessian in the design. Their σ and weights are for the worst case, in which the
// design hardly moves. Here the weights follow the run, and σ grows while the merit falls fast enough.
import { difference, dot } from "../common/vectors.js";
import { Bfgs } from "../common/bfgs.js";
import type { Bounds } from "./bounds.js";
import { Contraction } from "./contraction.js";
import { Merit } from "./merit.js";
import { gradientChange, shortening } from "./secant.js";
import { advanced, type Evaluate, type Iterate } from "./stepper.js";

/** Steps between updates of H and of the contraction rate, which take four calls of the adjoint. */
const UPDATE_INTERVAL = 10;

/** The shares of the predicted falls, of objective and penalty, that let σ grow. */
const OBJECTIVE_SHARE = 0.1;
const PENALTY_SHARE = 0.2;

/** The least σ, relative to 1 − ρ. The worst-case analysis allows about a half. */
const LEAST_SIGMA = 0.1;

export class HamdiGriewank {
  private readonly evaluate: Evaluate;
  private readonly bounds: Bounds;
  private readonly contraction = new Contraction();
  private readonly merit = new Merit();
  private readonly inverseHessian = new Bfgs();
  private sigma = 1;
  private steps = 0;

  constructor(evaluate: Evaluate, bounds: Bounds) {
    this.evaluate = evaluate;
    this.bounds = bounds;
  }

  /** Until the solver's rate is known, the merit function cannot be trusted. */
  get isDesignHeld(): boolean {
    return !this.contraction.isSettled;
  }

  next(at: Iterate): Iterate {
    const isUpdate = this.steps++ % UPDATE_INTERVAL === 0;
    if (isUpdate || this.isDesignHeld) this.contraction.refine(this.evaluate, at);
    this.merit.adapt(at, this.contraction.gap);
    if (this.isDesignHeld) return this.evaluate(advanced(at));
    if (isUpdate || this.inverseHessian.isEmpty) this.learnCurvature(at);
    return this.move(at);
  }

  private move(at: Iterate): Iterate {
    const { evaluate, merit } = this;
    const { gap } = this.contraction;
    const design = this.bounds.descend(at.design, this.sigma, this.slope(at));
    const trial = evaluate(advanced(at, design));
    const change = merit.change(at, trial);
    if (change <= 0) {
      const predicted = dot(at.gradient, difference(design, at.design));
      const wanted = OBJECTIVE_SHARE * predicted - PENALTY_SHARE * 2 * gap * merit.penalty(at);
      // The effect of σ takes 1 / gap steps to show, so it changes at that pace.
      const factor = change <= wanted ? Math.min(1 + 2 * gap, 1.2) : 1 / (1 + 2 * gap);
      // A design that the bounds hold still says nothing about σ.
      if (predicted < 0) this.rescale(factor);
      return trial;
    }
    const resting = evaluate(advanced(at));
    // The solver's own residuals need not fall in every step.
    if (merit.change(at, resting) >= change) return trial;
    this.rescale(0.5);
    return resting;
  }

  private rescale(factor: number): void {
    this.sigma = Math.max(factor * this.sigma, LEAST_SIGMA * this.contraction.gap);
  }

  /** H ∂N/∂u, in the variables that no bound blocks. */
  private slope({ design, gradient }: Iterate): Float64Array {
    const { bounds, inverseHessian } = this;
    return bounds.free(design, gradient, inverseHessian.times(bounds.free(design, gradient)));
  }

  private learnCurvature(at: Iterate): void {
    const { evaluate, bounds, merit, inverseHessian } = this;
    const slope = this.slope(at);
    const design = bounds.descend(at.design, shortening(at.design, slope), slope);
    const change = bounds.free(at.design, at.gradient, gradientChange(evaluate, merit, at, design));
    inverseHessian.update(difference(design, at.design), change);
  }
}
