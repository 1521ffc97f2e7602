import type { Vector } from "../common/types.js";

export type { Vector };

export interface DesignProgress {
  /** The number of solver steps so far, from 1. */
  readonly iteration: number;
  /** A copy of the design, which may be kept. */
  readonly design: readonly number[];
  readonly objective: number;
  /** The length of the state's latest step. */
  readonly stateResidual: number;
  /** The length of the multipliers' latest step; NaN before their first. */
  readonly adjointResidual: number;
  /** The length of the gradient, without the entries that a bound blocks. */
  readonly gradientNorm: number;
}

export interface PiggybackOptions<State extends Vector = Vector, Design extends Vector = Vector> {
  /** The adjoint of `step(state, design)`, which advances `state` and returns the objective. */
  stepAdjoint: (
    d: { state: State; design: Design; return: number },
    state: State,
    design: Design,
  ) => number;
  /** Where to start. No argument is written to. */
  state: State;
  design: Design;
  /** The adjoint state to start from, such as that of an earlier result. Default: zeros. */
  multipliers?: ArrayLike<number>;
  /** Converged when the steps of state and multipliers are at most this long. Default: 1e-8. */
  tolerance?: number;
  /** Default: 100,000. */
  maxIterations?: number;
  onIteration?: (progress: DesignProgress) => void;
  /** Asked after each call of `onIteration`; `true` ends the run with the status `"stopped"`. */
  shouldStop?: (progress: DesignProgress) => boolean;
}

export interface ReverseAccumulationOptions<
  State extends Vector = Vector,
  Design extends Vector = Vector,
> extends PiggybackOptions<State, Design> {
  /** The function whose adjoint is `stepAdjoint`. */
  step: (state: State, design: Design) => number;
}

export interface OneShotOptions<
  State extends Vector = Vector,
  Design extends Vector = Vector,
> extends PiggybackOptions<State, Design> {
  /** Move the design by this multiple of the gradient. Default: Hamdi and Griewank's method. */
  stepSize?: number;
  /** A bound for all design variables, or one for each. */
  lower?: number | ArrayLike<number>;
  upper?: number | ArrayLike<number>;
  /** Convergence also needs `gradientNorm` to be at most this. Default: `tolerance`. */
  gradientTolerance?: number;
}

export type DesignStatus = "converged" | "diverged" | "stalled" | "too-many-iterations" | "stopped";

/** The last iterate at which everything was finite. */
export interface DesignResult<State extends Vector = Vector, Design extends Vector = Vector> {
  state: State;
  multipliers: State;
  design: Design;
  objective: number;
  /** The reduced gradient: that of the objective at the converged state, by the design. */
  gradient: Design;
  stateResidual: number;
  adjointResidual: number;
  gradientNorm: number;
  status: DesignStatus;
  converged: boolean;
  iterations: number;
  /** The number of calls of `stepAdjoint`. */
  adjointEvaluations: number;
}
