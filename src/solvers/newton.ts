// Newton's method, damped so that the next step is shorter than this one. That test does not depend
// on how the equations are scaled (Deuflhard, Newton Methods for Nonlinear Problems, section 3.3).
import { OversizedFactors, Unsolvable } from "../runtime/lu/failures.js";
import { largestOf, magnitudes, multiply } from "../runtime/lu/products.js";
import { SparseSystem } from "../runtime/lu/sparse-system.js";
import type { SparseMatrix } from "../runtime/pattern.js";
import { checkFinite, checkIsArray, checkOptions, tolerance } from "./common/checks.js";
import { checkEntries, toSparse } from "./common/matrices.js";
import { SparseModel } from "./common/sparse-model.js";
import type { NewtonOptions, NewtonResult, NewtonStatus, Vector } from "./common/types.js";
import { addMultiple, norm, scaledNorm } from "./common/vectors.js";

/** Below this share of both the Newton step and `x`, its direction is given up for that of least squares. */
const LEAST_DAMPING = 1e-6;
/** A step of least squares must take this share off the residuals' norm. */
const LEAST_GAIN = 1e-6;

interface Point {
  readonly x: Float64Array;
  readonly f: Float64Array;
  readonly norm: number;
}

class Iteration<V extends Vector> {
  point: Point;
  iterations = 0;
  residualEvaluations = 0;
  jacobianEvaluations = 0;
  private readonly xtol: number;
  private readonly ftol: number;
  private readonly scale: Float64Array;
  /** What counts as zero, since no relative test can be met at a root that is zero. */
  private readonly negligible: number;
  private lastTrialWasFinite = true;
  private isStopped = false;

  constructor(private readonly options: NewtonOptions<V>) {
    checkOptions("newton", options);
    this.xtol = tolerance("newton", "xtol", options.xtol);
    this.ftol = tolerance("newton", "ftol", options.ftol ?? 0);
    const x = new Float64Array(options.x0);
    this.scale = options.scale ? new Float64Array(options.scale) : x.map(() => 1);
    this.negligible = Number.EPSILON * Math.min(1, largestOf(x));
    this.point = this.evaluate(x, "residual(x0)");
    checkFinite("newton", "residual(x0)", this.point.f);
    this.report();
  }

  /** A copy, of the kind of `x0`. */
  forUser(x: Float64Array): V {
    return (Array.isArray(this.options.x0) ? Array.from(x) : x.slice()) as V;
  }

  run(): NewtonStatus {
    for (;;) {
      const status = this.reasonToEnd() ?? this.advance();
      if (status) return status;
    }
  }

  private reasonToEnd(): NewtonStatus | undefined {
    if (this.point.norm === 0) return "converged-exactly";
    if (this.point.norm <= this.ftol) return "converged-ftol";
    if (this.isStopped) return "stopped";
    return this.isOutOfEvaluations ? "too-many-evaluations" : undefined;
  }

  private get isOutOfEvaluations(): boolean {
    return this.residualEvaluations >= (this.options.maxEvaluations ?? 1000);
  }

  private advance(): NewtonStatus | undefined {
    const { x } = this.point;
    const given = this.options.jacobian(this.forUser(x));
    this.jacobianEvaluations++;
    const jacobian = toSparse("newton", "jacobian(x)", given, x.length, x.length);
    checkEntries("newton", "jacobian(x)", jacobian);
    try {
      return this.stepByNewton(jacobian);
    } catch (cause) {
      if (cause instanceof OversizedFactors)
        throw new RangeError(`newton: jacobian(x) ${cause.message}`, { cause });
      if (!(cause instanceof Unsolvable)) throw cause;
      if (this.meetsEquations(jacobian, this.point, Number.EPSILON)) return "converged-xtol";
      return this.stepByLeastSquares(jacobian, "singular-jacobian");
    }
  }

  private stepByNewton(jacobian: SparseMatrix): NewtonStatus | undefined {
    const system = new SparseSystem(jacobian, true);
    const step = system.solve(this.point.f);
    const length = scaledNorm(this.scale, step);
    if (this.isSolved(jacobian, this.point, step, this.xtol)) return this.finish(step);
    const least = LEAST_DAMPING * Math.min(1, (1 + scaledNorm(this.scale, this.point.x)) / length);
    for (let damping = 1; damping > least;) {
      if (this.isOutOfEvaluations) return "too-many-evaluations";
      const trial = this.moved(-damping, step);
      const next = this.lastTrialWasFinite ? system.solve(trial.f) : undefined;
      if (next && scaledNorm(this.scale, next) <= (1 - damping / 4) * length) {
        this.accept(trial);
        const isSolved = damping === 1 && this.isSolved(jacobian, trial, next, this.xtol);
        return isSolved ? this.finish(next) : undefined;
      }
      if (this.isSolved(jacobian, this.point, step, Math.sqrt(Number.EPSILON)))
        return "xtol-too-small";
      // How far `next` is from what a linear residual would give shows how far that model holds.
      if (next) addMultiple(next, damping - 1, step);
      const reach = next ? (0.5 * damping * length) / scaledNorm(this.scale, next) : 0.5;
      damping *= Math.min(Math.max(reach, 0.1), 0.5);
    }
    return this.stepByLeastSquares(jacobian, "no-progress");
  }

  /** Levenberg–Marquardt steps lead away from where the Jacobian is singular. */
  private stepByLeastSquares(
    jacobian: SparseMatrix,
    failure: NewtonStatus,
  ): NewtonStatus | undefined {
    const model = new SparseModel(jacobian, this.point.f);
    const scale = model.columnNorms.map((length) => length || 1);
    for (let damping = 1e-6; damping <= 1 / LEAST_GAIN; damping *= 10) {
      if (this.isOutOfEvaluations) return "too-many-evaluations";
      const trial = this.moved(1, model.damped(scale, damping).step);
      if (trial.norm < (1 - LEAST_GAIN) * this.point.norm) return void this.accept(trial);
    }
    return this.lastTrialWasFinite ? failure : "non-finite-residual";
  }

  /** Whether `step` is short beside `x`, and each residual small beside its terms. */
  private isSolved(
    jacobian: SparseMatrix,
    point: Point,
    step: Float64Array,
    xtol: number,
  ): boolean {
    const size = scaledNorm(
      this.scale,
      point.x.map((entry) => xtol * Math.abs(entry) + this.negligible),
    );
    return scaledNorm(this.scale, step) <= size && this.meetsEquations(jacobian, point, xtol);
  }

  private meetsEquations(jacobian: SparseMatrix, { x, f }: Point, share: number): boolean {
    const rounding = Number.EPSILON * Math.min(1, largestOf(x)) + this.negligible;
    const allowed = multiply(
      magnitudes(jacobian),
      x.map((entry) => share * Math.abs(entry) + rounding),
    );
    return f.every((entry, i) => Math.abs(entry) <= allowed[i]);
  }

  /** The last step is known already, and squares the error for one more evaluation. */
  private finish(step: Float64Array): NewtonStatus {
    if (this.point.norm > 0 && !this.isStopped && !this.isOutOfEvaluations) {
      const trial = this.moved(-1, step);
      if (trial.norm < this.point.norm) this.accept(trial);
    }
    return this.point.norm === 0 ? "converged-exactly" : "converged-xtol";
  }

  private moved(factor: number, step: Float64Array): Point {
    const x = this.point.x.slice();
    addMultiple(x, factor, step);
    return this.evaluate(x, "residual(x)");
  }

  private evaluate(x: Float64Array, name: string): Point {
    const residuals = this.options.residual(this.forUser(x));
    this.residualEvaluations++;
    checkIsArray("newton", name, residuals);
    if (residuals.length !== x.length)
      throw new RangeError(
        `newton: ${name} has ${residuals.length} entries for ${x.length} unknowns`,
      );
    const f = new Float64Array(residuals);
    const length = norm(f);
    this.lastTrialWasFinite = length < Infinity;
    return { x, f, norm: length };
  }

  private accept(trial: Point): void {
    this.point = trial;
    this.iterations++;
    this.report();
  }

  private report(): void {
    const { onIteration, shouldStop } = this.options;
    if (!onIteration && !shouldStop) return;
    const { x, norm: residualNorm } = this.point;
    const progress = { iteration: this.iterations, x: Array.from(x), residualNorm };
    onIteration?.(progress);
    this.isStopped = shouldStop?.(progress) ?? false;
  }
}

/** Finds a root of n equations in n unknowns, with a dense or sparse Jacobian at each step. */
export function newton<V extends Vector = number[]>(options: NewtonOptions<V>): NewtonResult<V> {
  const iteration = new Iteration(options);
  const status = iteration.run();
  const { point, iterations, residualEvaluations, jacobianEvaluations } = iteration;
  return {
    x: iteration.forUser(point.x),
    residual: Array.from(point.f),
    residualNorm: point.norm,
    status,
    converged: status.startsWith("converged"),
    iterations,
    residualEvaluations,
    jacobianEvaluations,
  };
}
