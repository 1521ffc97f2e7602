// A point along a step, bent along the bounds, that meets Wolfe's conditions.
import { largestOf } from "../../runtime/linear/products.js";
import { difference, dot } from "../common/vectors.js";
import type { Lagrangian } from "./lagrangian.js";
import { lagrangianGradient, project } from "./problem.js";
import type { Point, Problem } from "./problem.js";
import type { Step } from "./step.js";

const SUFFICIENT_DECREASE = 1e-4;
const FLAT_ENOUGH = 0.9;
const MAX_TRIALS = 40;
const MAX_GROWTH = 30;
/** Values within this share of each other may differ by rounding alone, and the slopes decide. */
const ROUNDING = 1e-13;

/** `length` is a multiple of the step. Where there is no point, `value` is infinite. */
interface Trial {
  readonly length: number;
  readonly value: number;
  readonly slope: number;
  readonly point?: Point;
}

/** The minimum of the cubic through both, as a multiple of the way from `a` to `b`; NaN if it has none. */
function cubicMinimum(a: Trial, b: Trial): number {
  const span = b.length - a.length;
  const [first, second] = [a.slope * span, b.slope * span];
  const mixed = first + second - 3 * (b.value - a.value);
  const unit = Math.max(Math.abs(mixed), Math.abs(first), Math.abs(second));
  const root = unit * Math.sqrt((mixed / unit) ** 2 - (first / unit) * (second / unit));
  return 1 - (second + root - mixed) / (second - first + 2 * root);
}

function between(low: Trial, high: Trial): number {
  const span = high.length - low.length;
  if (high.value === Infinity) return low.length + (low.length > 0 ? 0.5 : 0.25) * span;
  // Against a steep wall the cubic stays too far out, and the parabola comes back too far.
  const parabola = (-0.5 * low.slope * span) / (high.value - low.value - low.slope * span);
  const cubic = cubicMinimum(low, high);
  const share = high.value > low.value && cubic > parabola ? (cubic + parabola) / 2 : cubic;
  return low.length + span * (share > 0 && share < 1 ? Math.min(Math.max(share, 0.01), 0.9) : 0.5);
}

/** Where the slope would be zero, if it went on changing as it has. */
function beyond(start: Trial, low: Trial): number {
  const factor = low.slope > start.slope ? start.slope / (start.slope - low.slope) : Infinity;
  return low.length * Math.min(factor, MAX_GROWTH);
}

export interface Found {
  readonly point: Point;
  /** As a multiple of the step. */
  readonly length: number;
}

/** What a search that fails meets next to its start: the turn of the slope, or values that belie it. */
export type Obstacle = "minimum" | "non-finite-value" | "no-progress";

export function searchLine<X>(
  problem: Problem<X>,
  lagrangian: Lagrangian,
  from: Point,
  { target, slope }: Step,
): Found | Obstacle {
  const move = difference(target, from.x);
  const longest = problem.maxStep / largestOf(move);
  const start: Trial = { length: 0, value: lagrangian.value(from), slope };
  let low = start;
  let high: Trial | undefined;
  let length = Math.min(1, longest);
  for (let trials = 0; trials < MAX_TRIALS && !problem.isOutOfEvaluations; trials++) {
    const free = length === 1 ? target : from.x.map((entry, j) => entry + length * move[j]);
    const x = project(problem, free);
    if (x.every((entry, j) => entry === (low.point ?? from).x[j])) break;
    const point = problem.evaluate(x);
    let trial: Trial = { length, value: Infinity, slope: NaN, point };
    if (point && lagrangian.isNear(point)) {
      const gradient = lagrangianGradient(point, lagrangian.estimates(point.constraints));
      const heading = move.map((entry, j) => (x[j] === free[j] ? entry : 0));
      trial = { length, value: lagrangian.value(point), slope: dot(gradient, heading), point };
    }
    const fall = start.value - trial.value;
    const isFlat = Math.abs(trial.slope) <= -FLAT_ENOUGH * slope;
    const isLower = fall >= -SUFFICIENT_DECREASE * length * slope && trial.value < low.value;
    if (point && isFlat && (isLower || Math.abs(fall) <= ROUNDING * Math.abs(start.value)))
      return { point, length };
    if (!point || !isLower) high = trial;
    else {
      // Past the minimum the curvature condition holds already. Before a wall, it may never.
      if (trial.slope > 0 || length === longest || high?.value === Infinity)
        return { point, length };
      low = trial;
    }
    length = high ? between(low, high) : Math.min(beyond(start, low), longest);
  }
  if (low.point) return { point: low.point, length: low.length };
  if (!high || high.slope >= 0) return "minimum";
  return high.point ? "no-progress" : "non-finite-value";
}
