// What the three methods share: the loop, its stopping tests and the result.
import { tolerance } from "../common/checks.js";
import { norm } from "../common/vectors.js";
import { type Iterate, like, Stepper } from "./stepper.js";
import type {
  DesignProgress,
  DesignResult,
  DesignStatus,
  PiggybackOptions,
  Vector,
} from "./types.js";
import { Watchdog } from "./watchdog.js";

export interface Method {
  next: (iterate: Iterate) => Iterate;
  /** What must vanish, each with its tolerance. */
  residuals: (progress: DesignProgress) => [value: number, tolerance: number][];
  /** The part of the gradient that counts. Default: all of it. */
  freeGradient?: (iterate: Iterate) => Float64Array;
  /** Whether the method stands still on purpose. */
  isWaiting?: (iterate: Iterate) => boolean;
}

export interface Outcome {
  iterate: Iterate;
  progress: DesignProgress;
  status: DesignStatus;
}

export class Run<State extends Vector, Design extends Vector> {
  readonly stepper: Stepper<State, Design>;
  readonly tolerance: number;
  private readonly solver: string;
  private readonly options: PiggybackOptions<State, Design>;
  private readonly maxIterations: number;
  private iterations = 0;

  constructor(solver: string, options: PiggybackOptions<State, Design>) {
    this.solver = solver;
    this.options = options;
    this.stepper = new Stepper(solver, options);
    this.tolerance = tolerance(solver, "tolerance", options.tolerance ?? 1e-8);
    this.maxIterations = options.maxIterations ?? 100_000;
    if (!(this.maxIterations >= 1)) {
      throw new RangeError(
        `${solver}: maxIterations must be 1 or more, but is ${this.maxIterations}`,
      );
    }
  }

  get isOutOfIterations(): boolean {
    return this.iterations >= this.maxIterations;
  }

  iterate(first: Iterate, method: Method): Outcome {
    if (!first.isFinite) throw new RangeError(`${this.solver}: ${describeNonFinite(first)}`);
    const watchdog = new Watchdog(first);
    for (let iterate = first; ;) {
      const progress = this.count(iterate, method);
      const status = this.judge(iterate, progress, method, watchdog);
      if (status) return { iterate, progress, status };
      const next = method.next(iterate);
      if (!next.isFinite) return { iterate, progress, status: "diverged" };
      iterate = next;
    }
  }

  private count(iterate: Iterate, method: Method): DesignProgress {
    return {
      iteration: ++this.iterations,
      design: like<number[]>([], iterate.design),
      objective: iterate.objective,
      stateResidual: iterate.stateResidual,
      adjointResidual: iterate.adjointResidual,
      gradientNorm: norm(method.freeGradient?.(iterate) ?? iterate.gradient),
    };
  }

  private judge(
    iterate: Iterate,
    progress: DesignProgress,
    method: Method,
    watchdog: Watchdog,
  ): DesignStatus | undefined {
    const residuals = method.residuals(progress);
    this.options.onIteration?.(progress);
    if (this.options.shouldStop?.(progress)) return "stopped";
    if (residuals.every(([value, limit]) => value <= limit)) return "converged";
    const unmet = residuals.map(([value, limit]) => (value > limit ? value : 0));
    const verdict = watchdog.judge(iterate, Math.max(...unmet));
    if (verdict && !method.isWaiting?.(iterate)) return verdict;
    return this.isOutOfIterations ? "too-many-iterations" : undefined;
  }

  result({ iterate, progress, status }: Outcome): DesignResult<State, Design> {
    const { state, design } = this.options;
    return {
      state: like(state, iterate.state),
      multipliers: like(state, iterate.multipliers),
      design: like(design, iterate.design),
      objective: iterate.objective,
      gradient: like(design, iterate.gradient),
      stateResidual: iterate.stateResidual,
      adjointResidual: iterate.adjointResidual,
      gradientNorm: progress.gradientNorm,
      status,
      converged: status === "converged",
      iterations: this.iterations,
      adjointEvaluations: this.stepper.adjointEvaluations,
    };
  }
}

function describeNonFinite({ objective, nextState, nextMultipliers, gradient }: Iterate): string {
  if (!Number.isFinite(objective)) return `the first step gives an objective of ${objective}`;
  const vectors = { state: nextState, "d.state": nextMultipliers, "d.design": gradient };
  for (const [name, vector] of Object.entries(vectors)) {
    const i = vector.findIndex((entry) => !Number.isFinite(entry));
    if (i >= 0) return `the first step makes ${name}[${i}] ${vector[i]}, not a finite number`;
  }
  return "the length of the first step overflows";
}
