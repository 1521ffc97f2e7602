// The outer loop of nested optimisation: projected gradient descent with Barzilai–Borwein steps.

export interface Evaluation {
  objective: number;
  gradient: number[];
}

export interface Problem {
  evaluate: (design: number[]) => Evaluation;
  design: number[];
  /** Of each variable in the inner product, such as the area that it stands for. Default: 1. */
  weights?: number[];
  /** For the length of the projected gradient. */
  tolerance: number;
  /** The nearest design that is allowed. */
  project?: (design: number[]) => number[];
}

export interface Descent {
  design: number[];
  objective: number;
  /** The objective at the start and after each step. */
  history: number[];
}

const MAX_EVALUATIONS = 5000;

/** A step must improve on the worst of this many objectives: insisting on the last one is slow. */
const MEMORY = 10;

/** Longer moves make it a matter of chance which local minimum is found. */
const LONGEST_MOVE = 0.1;

export const dot = (a: number[], b: number[]): number =>
  a.reduce((sum, entry, i) => sum + entry * b[i], 0);

const minus = (a: number[], b: number[], factor = 1): number[] =>
  a.map((entry, i) => entry - factor * b[i]);

export function descend(problem: Problem): Descent {
  const { evaluate, weights, tolerance, project = (it) => it } = problem;
  const square = (v: number[]): number =>
    v.reduce((sum, it, i) => sum + (weights?.[i] ?? 1) * it * it, 0);
  let { design } = problem;
  let { objective, gradient } = evaluate(design);
  let length = Infinity;
  const history = [objective];
  for (let evaluations = 1; evaluations < MAX_EVALUATIONS; evaluations++) {
    const slope = gradient.map((it, i) => it / (weights?.[i] ?? 1));
    const projected = minus(design, project(minus(design, slope)));
    if (square(projected) <= tolerance ** 2) return { design, objective, history };

    length = Math.min(length, LONGEST_MOVE / Math.max(...projected.map(Math.abs)));
    const next = project(minus(design, slope, length));
    const step = minus(next, design);
    const trial = evaluate(next);
    if (trial.objective <= Math.max(...history.slice(-MEMORY)) + 1e-4 * dot(gradient, step)) {
      const curvature = dot(step, minus(trial.gradient, gradient));
      length = curvature > 0 ? square(step) / curvature : 2 * length;
      [design, { objective, gradient }] = [next, trial];
      history.push(objective);
    } else {
      length /= 2;
    }
  }
  throw new Error(`The descent has not converged after ${MAX_EVALUATIONS} evaluations.`);
}
