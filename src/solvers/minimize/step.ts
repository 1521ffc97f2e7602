// The step that minimises a model of the augmented Lagrangian within the bounds. BFGS stands for the
// curvature of f + λ·c alone. That of the penalties is known from the Jacobian, so stiff ones do no harm.
import { largestOf, multiply } from "../../runtime/linear/products.js";
import { buildMatrix, forEachEntry } from "../../runtime/linear/pattern.js";
import type { Bfgs } from "../common/bfgs.js";
import { addMultiple, difference, dot, norm } from "../common/vectors.js";
import type { Lagrangian } from "./lagrangian.js";
import { restrict } from "./metric.js";
import type { InverseMetric } from "./metric.js";
import { solveForMultipliers } from "./multipliers.js";
import type { InverseHessian } from "./multipliers.js";
import { isHeld, lagrangianGradient, project } from "./problem.js";
import type { Box, Point } from "./problem.js";

/** How often the guess at the bounds and constraints that hold the step is corrected. */
const MAX_ROUNDS = 10;
const LONGEST_FIRST_STEP = 100;

export interface Model {
  readonly box: Box;
  readonly lagrangian: Lagrangian;
  readonly curvature: Bfgs;
  readonly metric: InverseMetric;
}

export interface Step {
  /** Where the full step ends. */
  readonly target: Float64Array;
  /** The rate of change of the augmented Lagrangian along it. */
  readonly slope: number;
  /** What the model expects the multipliers to be at `target`. */
  readonly multipliers: Float64Array;
}

/** A guess at what holds the step. The variables that are not free make the moves in `forced`. */
interface Guess {
  readonly isFree: Uint8Array;
  readonly forced: Float64Array;
  active: number[];
}

/**
 * With nothing learnt, a step has length 1, or the least that still shows in x. Bounds on every
 * side tell the problem's size better, unless constraints confine it further.
 */
function firstScale({ lower, upper }: Box, point: Point, direction: Float64Array): number {
  const scale = Math.max(1, 1e-8 * norm(point.x)) / (norm(direction) || 1);
  const widths = difference(upper, lower);
  if (point.constraints.length > 0 || widths.includes(Infinity)) return scale;
  const across = 1 / largestOf(direction.map((entry, j) => entry && entry / widths[j]));
  return Math.min(across, LONGEST_FIRST_STEP * scale);
}

function inverseHessian(
  { box, curvature, metric }: Model,
  point: Point,
  isFree: Uint8Array,
): InverseHessian {
  const precondition = metric(isFree);
  const part = isFree.includes(0) ? curvature.restricted((v) => restrict(v, isFree)) : curvature;
  const scale =
    part.scale(precondition) ??
    firstScale(box, point, precondition(restrict(point.gradient, isFree)));
  return { times: (v) => part.times(restrict(v, isFree), scale, precondition), scale };
}

/** The model's minimum, were the guess right and the free variables without bounds. */
function minimumFor(
  model: Model,
  point: Point,
  { isFree, forced, active }: Guess,
): { move: Float64Array; multipliers: Float64Array } {
  const { multipliers: current, penalties } = model.lagrangian;
  const inverse = inverseHessian(model, point, isFree);
  const multipliers = new Float64Array(current.length);
  const moveFor = (): Float64Array =>
    difference(forced, inverse.times(lagrangianGradient(point, multipliers)));
  if (active.length > 0) {
    for (const i of active) multipliers[i] = current[i];
    const changes = multiply(point.jacobian, moveFor());
    const rows = buildMatrix(active.length, forced.length, (k, add) =>
      forEachEntry(point.jacobian, active[k], (j, value) => add(j, isFree[j] ? value : 0)),
    );
    const give = Float64Array.from(active, (i) => 1 / penalties[i]);
    const misfit = Float64Array.from(active, (i) => point.constraints[i] + changes[i]);
    solveForMultipliers(rows, inverse, give, misfit).forEach(
      (correction, k) => (multipliers[active[k]] += correction),
    );
  }
  return { move: moveFor(), multipliers };
}

export function planStep(model: Model, point: Point): Step {
  const { box, lagrangian } = model;
  const { x, constraints } = point;
  const estimates = lagrangian.estimates(constraints);
  const gradient = lagrangianGradient(point, estimates);
  const activeAt = (values: Float64Array): number[] =>
    Array.from(values.keys()).filter((i) => lagrangian.isActive(i, values[i]));
  const guess: Guess = {
    isFree: new Uint8Array(x.length).map((_, j) => Number(!isHeld(box, x, j, gradient[j]))),
    forced: new Float64Array(x.length),
    active: activeAt(constraints),
  };
  const ends = x.slice();
  let best: Step | undefined;
  let first: Step | undefined;
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const { move, multipliers: found } = minimumFor(model, point, guess);
    const multipliers = found.map((it, i) => lagrangian.admissible(i, it));
    const unbounded = ends.map((end, j) => (guess.isFree[j] ? x[j] + move[j] : end));
    const target = project(box, unbounded);
    const slope = dot(gradient, difference(target, x));
    first ??= { target: unbounded, slope: dot(gradient, move), multipliers };
    if (slope < 0) best = { target, slope, multipliers };

    const expected = multiply(point.jacobian, move);
    addMultiple(expected, 1, constraints);
    const active = activeAt(expected);
    let isSettled = active.join() === guess.active.join();
    guess.active = active;
    target.forEach((end, j) => {
      if (end === unbounded[j]) return;
      guess.isFree[j] = 0;
      guess.forced[j] = (ends[j] = end) - x[j];
      isSettled = false;
    });
    if (isSettled) break;
  }
  // The first step always starts downhill, and the line search bends it along the bounds.
  return best ?? first!;
}
