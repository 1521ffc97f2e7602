import type { Matrix } from "../common/types.js";

/** A number for all below it, or the shape of `X`, of which fields may be left out. */
export type Bound<X> =
  | number
  | (X extends ArrayLike<number>
      ? ArrayLike<number>
      : X extends readonly (infer Item)[]
        ? readonly Bound<Item>[]
        : X extends ReadonlyMap<infer Key, infer Item>
          ? ReadonlyMap<Key, Bound<Item>>
          : X extends object
            ? { readonly [Key in keyof X]?: Bound<X[Key]> | X[Key] }
            : never);

/** A weight for each number of `x`, or a symmetric positive definite matrix. */
export type Metric = Matrix | ArrayLike<number>;

/** What `fJacobian` and `fSparseJacobian` return. */
export type Constraints<X> = (x: X) => { value: unknown; jacobian: Matrix };

export interface MinimizeProgress<X> {
  /** The number of steps so far: 0 at the starting point. */
  readonly iteration: number;
  /** A copy of the iterate, which may be kept. */
  readonly x: X;
  readonly value: number;
  /** The largest entry of the gradient, without what bounds and constraints hold against. */
  readonly gradientNorm: number;
  /** By how much the worst constraint is missed. */
  readonly violation: number;
}

export interface MinimizeOptions<X> {
  /** What `fGrad` returns for one independent parameter. A value that is not finite needs no `grad`. */
  gradient: (x: X) => { value: number; grad?: object };
  /** Numbers in any shape. Those outside their bounds are moved onto them. */
  x0: X;
  lower?: NoInfer<Bound<X>>;
  upper?: NoInfer<Bound<X>>;
  /** Functions that must be 0. */
  equalities?: Constraints<X>;
  /** Functions that must be at most 0. */
  inequalities?: Constraints<X>;
  /** The inner product in which steps are measured. A function is asked at each iterate. */
  metric?: Metric | ((x: X) => Metric);
  /** Instead of `metric`: applies its inverse to a list with an entry for each number of `x`. */
  precondition?: (v: Float64Array, x: X) => ArrayLike<number>;
  /** Stop when `gradientNorm` is at most this, times its first value if that is below 1. Default: 1e-6. */
  gtol?: number;
  /** Stop when the value falls by at most this fraction, and the gradient agrees. Default: 1e-10. */
  ftol?: number;
  /** By how much a constraint may be missed, times its size at `x0` if that is below 1. Default: 1e-8. */
  ctol?: number;
  /** The most that one step may change any number of `x`. Default: no limit. */
  maxStep?: number;
  /** How many steps the model of the curvature remembers. Default: 20. */
  memory?: number;
  /** The limit on calls of `gradient`. Default: 15,000. */
  maxEvaluations?: number;
  /** Called at the starting point and after each step. */
  onIteration?: (progress: MinimizeProgress<X>) => void;
  /** Asked after each call of `onIteration`; `true` ends the search with the status `"stopped"`. */
  shouldStop?: (progress: MinimizeProgress<X>) => boolean;
}

export type MinimizeStatus =
  | "converged-gtol"
  | "converged-ftol"
  | "infeasible"
  | "unbounded"
  | "no-progress"
  | "non-finite-value"
  | "too-many-evaluations"
  | "stopped";

export interface MinimizeResult<X> extends Omit<MinimizeProgress<X>, "iteration"> {
  /** The λ for which f + λ·c is stationary. */
  multipliers: { equalities: number[]; inequalities: number[] };
  status: MinimizeStatus;
  /** Whether `status` starts with `converged`. */
  converged: boolean;
  iterations: number;
  /** The number of calls of `gradient`. */
  evaluations: number;
}
