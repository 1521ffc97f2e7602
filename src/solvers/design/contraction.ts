// How fast the solver converges, by power iteration on the transposed Jacobian of its step.
import { norm } from "../common/vectors.js";
import type { Evaluate, Position } from "./stepper.js";

/** The weight of the latest growth factor. Single ones swing if the eigenvalue is complex. */
const SMOOTHING = 0.1;

export class Contraction {
  /** 1 − ρ, for the spectral radius ρ. */
  gap = 1;
  private steps = 0;
  private logRadius = 0;
  private mode: Float64Array | undefined;

  /** Whether the faster modes have had the time to die out. */
  get isSettled(): boolean {
    return this.steps * this.gap > 3;
  }

  refine(evaluate: Evaluate, { state, design }: Position): void {
    // Neither smooth nor symmetric, so that it holds some of every mode.
    const mode = this.mode ?? state.map((_, i) => 1 + Math.sin(i * i));
    const image = evaluate({ state, multipliers: mode, design }, 0).nextMultipliers;
    const length = norm(image);
    if (!Number.isFinite(length)) return;
    this.mode = length > 0 ? image.map((entry) => entry / length) : undefined;
    const logGrowth = Math.log(Math.max(length / norm(mode), 0.01));
    this.logRadius += (logGrowth - this.logRadius) * Math.max(1 / ++this.steps, SMOOTHING);
    // Growth may be transient, and a few steps cannot show a very small gap.
    this.gap = Math.max(-Math.expm1(this.logRadius), 0.1 / this.steps);
  }
}
