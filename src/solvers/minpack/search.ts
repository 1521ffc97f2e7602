// What both solvers share: the iterate, its trust region, and all calls of the user's functions.
import {
  checkFinite,
  checkIsArray,
  checkOptions,
  DEFAULT_TOLERANCE,
  tolerance,
} from "../common/checks.js";
import type { Matrix, Options, Result } from "../common/types.js";
import { norm, scaledNorm, zeroVectors } from "../common/vectors.js";
import type { Evidence } from "./verdict.js";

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

export function columnsOf(rows: number[][]): Float64Array[] {
  const columns = zeroVectors(rows[0].length, rows.length);
  for (let j = 0; j < columns.length; j++) {
    const column = columns[j];
    for (let i = 0; i < rows.length; i++) column[i] = rows[i][j];
  }
  return columns;
}

export class Search {
  readonly xtol: number;
  /** The tolerance at which a claim of convergence is checked; noise in the residuals must pass. */
  readonly leniency: number;
  /** The largest norm that each column has had. */
  readonly columnScale: Float64Array;
  /** The diagonal of D. The trust region is ‖D step‖ ≤ radius. */
  readonly scale: Float64Array;
  radius = 0;
  point: Point;
  iterations = 0;
  isStopped = false;
  /** Whether MINPACK would have ended by now, short of a solution. */
  hasRestarted = false;
  private readonly solver: string;
  private readonly options: Options<Matrix>;
  readonly x0: Float64Array;
  private jacobian: Matrix = [];
  private columnNorms: Float64Array;
  /** Whether no step has been accepted since the start or the restart. */
  private isAtStart = true;
  private residualEvaluations = 1;
  private jacobianEvaluations = 0;
  private lastTrialWasFinite = true;

  constructor(solver: string, options: Options<Matrix>) {
    checkOptions(solver, options);
    this.solver = solver;
    this.options = options;
    this.xtol = tolerance(solver, "xtol", options.xtol);
    this.scale = new Float64Array(options.x0.length);
    this.leniency = Math.max(10 * this.xtol, DEFAULT_TOLERANCE);
    this.x0 = Float64Array.from(options.x0);
    this.columnScale = new Float64Array(options.x0.length);
    this.columnNorms = new Float64Array(options.x0.length);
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

  evaluateJacobian(x: number[]): Matrix {
    this.jacobianEvaluations++;
    return this.options.jacobian(x.slice());
  }

  /** Notes the Jacobian at the iterate, and adapts the trust region's shape to it. */
  adapt(jacobian: Matrix, columnNorms: Float64Array): void {
    const { columnScale, scale, isAtStart } = this;
    this.jacobian = jacobian;
    this.columnNorms = columnNorms;
    for (let j = 0; j < columnNorms.length; j++) {
      if (isAtStart) columnScale[j] = columnNorms[j] > 0 ? columnNorms[j] : 1;
      else columnScale[j] = Math.max(columnScale[j], columnNorms[j]);
    }
    if (!this.options.scale) scale.set(columnScale);
    if (isAtStart && !this.hasRestarted) {
      const size = this.size();
      this.radius = (this.options.initialRadius ?? 100) * (size > 0 ? size : 1);
    }
  }

  /** Forgets the trust region, which has kept the search from a solution. */
  restart(): void {
    this.hasRestarted = true;
    this.isAtStart = true;
    this.radius = Number.MAX_VALUE;
  }

  evidence(): Evidence {
    const { point, jacobian, columnNorms } = this;
    const leastSize = DEFAULT_TOLERANCE * Math.min(1, norm(this.x0));
    return { x: point.x, f: point.f, jacobian, columnNorms, leastSize };
  }

  /** ‖Dx‖, against which the radius is measured. */
  size(): number {
    return scaledNorm(this.scale, this.point.x);
  }

  /** Evaluates the residuals a step away. `length` is the step's scaled norm. */
  try(step: Float64Array, length: number): Point {
    // The first radius is only a bound; the first steps show the problem's real size.
    if (this.isAtStart) this.radius = Math.min(this.radius, length);
    const trial = this.evaluate(this.point.x.map((entry, j) => entry + step[j]));
    this.lastTrialWasFinite = trial.norm < Infinity;
    return trial;
  }

  evaluate(x: number[]): Point {
    const residuals = this.options.residual(x.slice());
    this.residualEvaluations++;
    checkIsArray(this.solver, "residual(x)", residuals);
    if (residuals.length !== this.point.f.length) {
      throw new RangeError(
        `${this.solver}: residual(x) has ${residuals.length} entries, but had ${this.point.f.length} at x0`,
      );
    }
    return pointAt(x, residuals);
  }

  accept(trial: Point): void {
    this.point = trial;
    this.iterations++;
    this.isAtStart = false;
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

  /** `settle` gives the solution, if there is one. */
  result<Status extends string>(
    reason: Status,
    settle: (search: Search) => Point,
  ): Result<Status | "non-finite-residual"> {
    // A region that has shrunk against the edge of the residual's domain has found no solution.
    const isBlocked = !this.lastTrialWasFinite && reason !== "too-many-evaluations";
    const status = isBlocked ? "non-finite-residual" : reason;
    const converged = status.startsWith("converged");
    const { x, f, norm: residualNorm } = converged ? settle(this) : this.point;
    return {
      x,
      residual: Array.from(f),
      residualNorm,
      status,
      converged,
      iterations: this.iterations,
      residualEvaluations: this.residualEvaluations,
      jacobianEvaluations: this.jacobianEvaluations,
    };
  }
}
