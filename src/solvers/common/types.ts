import type { SparseMatrix } from "../../runtime/linear/pattern.js";

export type Matrix = SparseMatrix | number[][];
export type Vector = number[] | Float64Array;

export interface Progress {
  /** The number of steps accepted so far: 0 at the starting point. */
  readonly iteration: number;
  /** A copy of the iterate, which may be kept. */
  readonly x: readonly number[];
  readonly residualNorm: number;
}

export interface Options<Jacobian = number[][]> {
  residual: (x: number[]) => number[];
  /** A row for each residual, a column for each unknown. */
  jacobian: (x: number[]) => Jacobian;
  x0: readonly number[];
  /** Stop when the trust region is this small, relative to `x`. Default: 2⁻²⁶, about 1.5e-8. */
  xtol?: number;
  /** The limit on calls of `residual`. Default: 100 (n + 1) for n unknowns. */
  maxEvaluations?: number;
  /** A positive weight for each unknown. Default: the largest norm that its column has had. */
  scale?: readonly number[];
  /** The first trust radius, relative to `x0`, or absolute if `x0` is zero. Default: 100. */
  initialRadius?: number;
  /** Called at the starting point and after each accepted step. */
  onIteration?: (progress: Progress) => void;
  /** Asked after each call of `onIteration`; `true` ends the search with the status `"stopped"`. */
  shouldStop?: (progress: Progress) => boolean;
}

export interface Result<Status> {
  /** The best point found. */
  x: number[];
  /** The residuals at `x`. */
  residual: number[];
  residualNorm: number;
  status: Status;
  /** Whether `status` starts with `converged`. */
  converged: boolean;
  /** The number of accepted steps. */
  iterations: number;
  residualEvaluations: number;
  jacobianEvaluations: number;
}

export type SharedStatus =
  "converged-xtol" | "too-many-evaluations" | "xtol-too-small" | "non-finite-residual" | "stopped";

export type LmderStatus =
  | SharedStatus
  | "converged-ftol"
  | "converged-ftol-and-xtol"
  | "converged-gtol"
  | "ftol-too-small"
  | "gtol-too-small";

export type HybrjStatus =
  SharedStatus | "converged-exactly" | "no-progress-in-5-jacobians" | "no-progress-in-10-steps";

export interface LmderOptions<Jacobian extends Matrix = number[][]> extends Options<Jacobian> {
  /** Stop when the sum of squares falls by at most this fraction. Default: as for `xtol`. */
  ftol?: number;
  /** Stop when the residual's cosine with each Jacobian column is at most this. Default: 0. */
  gtol?: number;
}

export type HybrjOptions = Options;
export type LmderResult = Result<LmderStatus>;
export type HybrjResult = Result<HybrjStatus>;

export interface NewtonOptions<V extends Vector = number[]> {
  residual: (x: V) => ArrayLike<number>;
  /** A row for each residual, a column for each unknown. */
  jacobian: (x: V) => Matrix;
  /** The callbacks and the result get arrays of the same kind. */
  x0: V | readonly number[];
  /** Stop when the next step is this small relative to `x`, and each residual to its terms. Default: 2⁻²⁶. */
  xtol?: number;
  /** Stop when the norm of the residuals is at most this. Default: 0. */
  ftol?: number;
  /** The limit on calls of `residual`. Default: 1000. */
  maxEvaluations?: number;
  /** A positive weight for each unknown, with which steps and `x` are measured. Default: 1. */
  scale?: ArrayLike<number>;
  onIteration?: Options["onIteration"];
  shouldStop?: Options["shouldStop"];
}

export type NewtonStatus =
  SharedStatus | "converged-exactly" | "converged-ftol" | "singular-jacobian" | "no-progress";

export type NewtonResult<V extends Vector = number[]> = Omit<Result<NewtonStatus>, "x"> & { x: V };
