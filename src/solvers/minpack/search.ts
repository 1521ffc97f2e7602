// What both solvers share: the iterate, its trust region, and all calls of the user's functions.
import {
  checkFinite,
  checkIsArray,
  checkJacobian,
  checkOptions,
  tolerance,
} from "../common/checks.js";
import type { Options, Result } from "../common/types.js";
import { norm, scaledNorm, zeroVectors } from "../common/vectors.js";

/** A step is accepted if it achieves this fraction of the reduction that the model predicts. */
export const ACCEPTABLE_GAIN = 1e-4;

export interface Point {
  x: number[];
  f: Float64Array;
  /** ‖f‖, or Infinity if a residual is not finite. */
  norm: number;
}

function pointAt(x: number[], residuals: number[]): Point {
  const f = Float64Array.from(residuals);
  const length = norm(f);
  return { x, f, norm: length < Infinity ? length : Infinity };
}

export class Search {
  readonly xtol: number;
  /** The diagonal of D. The trust region is ‖D step‖ ≤ radius. */
  readonly scale: Float64Array;
  radius = 0;
  point: Point;
  iterations = 0;
  isStopped = false;
  private readonly solver: string;
  private readonly options: Options;
  private residualEvaluations = 1;
  private jacobianEvaluations = 0;
  private lastTrialWasFinite = true;

  constructor(solver: string, options: Options) {
    checkOptions(solver, options);
    this.solver = solver;
    this.options = options;
    this.xtol = tolerance(solver, "xtol", options.xtol);
    this.scale = new Float64Array(options.x0.length);
    if (options.scale) this.scale.set(options.scale);

    const x = Array.from(options.x0);
    const residuals = options.residual(x.slice());
    checkIsArray(solver, "residual(x0)", residuals);
    checkFinite(solver, "residual(x0)", residuals);
    this.point = pointAt(x, residuals);
    if (!(this.point.norm < Infinity)) {
      throw new RangeError(`${solver}: the norm of residual(x0) overflows`);
    }
  }

  /** Evaluates the Jacobian at the iterate, and adapts the trust region's shape to it. */
  linearise(): { columns: Float64Array[]; columnNorms: Float64Array } {
    const { x, f } = this.point;
    const rows = this.options.jacobian(x.slice());
    this.jacobianEvaluations++;
    checkJacobian(this.solver, rows, f.length, x.length);
    const columns = zeroVectors(x.length, f.length);
    const columnNorms = new Float64Array(x.length);
    for (let j = 0; j < x.length; j++) {
      const column = columns[j];
      for (let i = 0; i < f.length; i++) column[i] = rows[i][j];
      columnNorms[j] = norm(column);
    }
    this.adaptRegion(columnNorms);
    return { columns, columnNorms };
  }

  private adaptRegion(columnNorms: Float64Array): void {
    const isAtStart = this.iterations === 0;
    if (!this.options.scale) {
      for (let j = 0; j < columnNorms.length; j++) {
        if (isAtStart) this.scale[j] = columnNorms[j] > 0 ? columnNorms[j] : 1;
        else this.scale[j] = Math.max(this.scale[j], columnNorms[j]);
      }
    }
    if (isAtStart) {
      const size = this.size();
      this.radius = (this.options.initialRadius ?? 100) * (size > 0 ? size : 1);
    }
  }

  /** ‖Dx‖, against which the radius is measured. */
  size(): number {
    return scaledNorm(this.scale, this.point.x);
  }

  /** Evaluates the residuals a step away. `length` is the step's scaled norm. */
  try(step: Float64Array, length: number): Point {
    // The first radius is only a bound; the first steps show the problem's real size.
    if (this.iterations === 0) this.radius = Math.min(this.radius, length);
    const x = this.point.x.map((entry, j) => entry + step[j]);
    const residuals = this.options.residual(x.slice());
    this.residualEvaluations++;
    checkIsArray(this.solver, "residual(x)", residuals);
    if (residuals.length !== this.point.f.length) {
      throw new RangeError(
        `${this.solver}: residual(x) has ${residuals.length} entries, but had ${this.point.f.length} at x0`,
      );
    }
    const trial = pointAt(x, residuals);
    this.lastTrialWasFinite = trial.norm < Infinity;
    return trial;
  }

  accept(trial: Point): void {
    this.point = trial;
    this.iterations++;
    this.report();
  }

  report(): void {
    const { onIteration, shouldStop } = this.options;
    const { x, norm: residualNorm } = this.point;
    const progress = { iteration: this.iterations, x: x.slice(), residualNorm };
    if (onIteration) onIteration(progress);
    if (shouldStop) this.isStopped = shouldStop(progress);
  }

  isOutOfEvaluations(): boolean {
    const limit = this.options.maxEvaluations ?? 100 * (this.scale.length + 1);
    return this.residualEvaluations >= limit;
  }

  result<Status extends string>(reason: Status): Result<Status | "non-finite-residual"> {
    // A region that has shrunk against the edge of the residual's domain has found no solution.
    const isBlocked = !this.lastTrialWasFinite && reason !== "too-many-evaluations";
    const status = isBlocked ? "non-finite-residual" : reason;
    return {
      x: this.point.x,
      residual: Array.from(this.point.f),
      residualNorm: this.point.norm,
      status,
      converged: status.startsWith("converged"),
      iterations: this.iterations,
      residualEvaluations: this.residualEvaluations,
      jacobianEvaluations: this.jacobianEvaluations,
    };
  }
}
