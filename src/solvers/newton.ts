// Newton's method, damped so that the next step is shorter than this one. That test does not depend
// on how the equations are scaled (Deuflhard, Newton Methods for Nonlinear Problems, section 3.3).
import { OversizedFactors, Unsolvable } from "../runtime/linear/failures.js";
import { largestOf, magnitudes, multiply } from "../runtime/linear/products.js";
import { SparseSystem } from "../runtime/linear/sparse-system.js";
import type { SparseMatrix } from "../runtime/linear/pattern.js";
import { checkFinite, checkIsArray, checkOptions, tolerance } from "./common/checks.js";
import { checkEntries, toSparse } from "./common/matrices.js";
import type { NewtonOptions, NewtonResult, NewtonStatus, Vector } from "./common/types.js";
import { addMultiple, norm, scaledNorm } from "./common/vectors.js";
import { lmder } from "./minpack/lmder.js";

/** Below this share of both the Newton step and `x`, its direction is given up for that of least squares. */
const LEAST_DAMPING = 1e-3;
/** Least squares hands back when it has left this share of the residuals, or gives up after so many steps. */
const RECOVERED = 0.01;
const RECOVERY_STEPS = 30;

interface Point {
  readonly x: Float64Array;
  readonly f: Float64Array;
  readonly norm: number;
}

class Iteration<V extends Vector> {
  point: Point;
  /** The point with the least residuals, which the iterate need not be. */
  private best: Point;
  iterations = 0;
  residualEvaluations = 0;
  jacobianEvaluations = 0;
  private readonly xtol: number;
  private readonly ftol: number;
  private readonly scale: Float64Array;
  /** What counts as zero, since no relative test can be met at a root that is zero. */
  private readonly negligible: number;
  private isStopped = false;

  constructor(private readonly options: NewtonOptions<V>) {
    checkOptions("newton", options);
    this.xtol = tolerance("newton", "xtol", options.xtol);
    this.ftol = tolerance("newton", "ftol", options.ftol ?? 0);
    const x = new Float64Array(options.x0);
    this.scale = options.scale ? new Float64Array(options.scale) : x.map(() => 1);
    this.negligible = Number.EPSILON * Math.min(1, largestOf(x));
    this.point = this.best = this.evaluate(x, "residual(x0)");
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
      if (!status) continue;
      if (!status.startsWith("converged") && status !== "stopped") this.point = this.best;
      return status;
    }
  }

  private reasonToEnd(): NewtonStatus | undefined {
    if (this.point.norm === 0) return "converged-exactly";
    if (this.point.norm <= this.ftol) return "converged-ftol";
    if (this.isStopped) return "stopped";
    return this.isOutOfEvaluations ? "too-many-evaluations" : undefined;
  }

  private get isOutOfEvaluations(): boolean {
    return this.evaluationsLeft <= 0;
  }

  private get evaluationsLeft(): number {
    return (this.options.maxEvaluations ?? 1000) - this.residualEvaluations;
  }

  private jacobianAt(x: Float64Array): SparseMatrix {
    const given = this.options.jacobian(this.forUser(x));
    this.jacobianEvaluations++;
    const jacobian = toSparse("newton", "jacobian(x)", given, x.length, x.length);
    checkEntries("newton", "jacobian(x)", jacobian);
    return jacobian;
  }

  private advance(): NewtonStatus | undefined {
    const jacobian = this.jacobianAt(this.point.x);
    try {
      return this.stepByNewton(jacobian);
    } catch (cause) {
      if (cause instanceof OversizedFactors)
        throw new RangeError(`newton: jacobian(x) ${cause.message}`, { cause });
      if (!(cause instanceof Unsolvable)) throw cause;
      if (this.meetsEquations(jacobian, this.point, Number.EPSILON)) return "converged-xtol";
      return this.recover("singular-jacobian");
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
      const next = trial.norm < Infinity ? system.solve(trial.f) : undefined;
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
    const status = this.recover("no-progress");
    return status === "no-progress" && this.recoverByFullSteps() ? undefined : status;
  }

  /** Damping stops at the first kink of a stiff one-sided penalty, which full steps pass. */
  private recoverByFullSteps(): boolean {
    const target = RECOVERED * this.best.norm;
    let trial = this.best;
    for (let steps = 0; steps < RECOVERY_STEPS && !this.isOutOfEvaluations; steps++) {
      try {
        trial = this.moved(
          -1,
          new SparseSystem(this.jacobianAt(trial.x), true).solve(trial.f),
          trial,
        );
      } catch (cause) {
        if (cause instanceof Unsolvable) break;
        throw cause;
      }
      if (!(trial.norm < Infinity)) break;
      if (trial.norm <= target) return (this.accept(trial), true);
    }
    return false;
  }

  /** Levenberg–Marquardt steps lead away from where the Jacobian is singular. */
  private recover(failure: NewtonStatus): NewtonStatus | undefined {
    if (this.isOutOfEvaluations) return "too-many-evaluations";
    const target = Math.max(RECOVERED * this.best.norm, this.ftol);
    let latest = this.best;
    const { status } = lmder({
      residual: (x) => Array.from((latest = this.evaluate(new Float64Array(x), "residual(x)")).f),
      jacobian: (x) => this.jacobianAt(new Float64Array(x)),
      x0: Array.from(this.best.x),
      ftol: 1e-4,
      maxEvaluations: this.evaluationsLeft,
      shouldStop: ({ iteration }) => {
        if (iteration > 0) this.accept(latest);
        return this.isStopped || latest.norm <= target || iteration >= RECOVERY_STEPS;
      },
    });
    if (this.isStopped || this.best.norm <= target) return undefined;
    return status === "too-many-evaluations" || status === "non-finite-residual" ? status : failure;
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

  private moved(factor: number, step: Float64Array, from = this.point): Point {
    const x = from.x.slice();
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
    return { x, f, norm: norm(f) };
  }

  private accept(trial: Point): void {
    this.point = trial;
    if (trial.norm < this.best.norm) this.best = trial;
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
