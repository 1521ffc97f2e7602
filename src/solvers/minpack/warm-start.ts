// A search that starts at its solution takes no step, so its derivative would be that of x0.
// Gauss–Newton steps give it the solution's, and move x by no more than the tolerance.
import { difference, dot, scaledNorm } from "../common/vectors.js";
import { factor, project } from "./householder.js";
import { columnsOf } from "./search.js";
import type { Point, Search } from "./search.js";
import { solveNegated } from "./triangular.js";
import { isRoot } from "./verdict.js";

/** A start is warm if it is within this share of the solution. */
const WARM = 1e-4;
const SETTLED = 1e-12;
/** At a root, each step doubles the order up to which the derivatives are exact. */
const MIN_STEPS = 2;
const MAX_STEPS = 50;
const OVERSHOT = 0.7;

/** The solution at which `search` has converged. */
export function settled(search: Search): Point {
  const { point: solution, columnScale: scale } = search;
  const evidence = search.evidence();
  const way = scaledNorm(scale, difference(Float64Array.from(solution.x), search.x0));
  if (!Array.isArray(evidence.jacobian) || way > WARM * scaledNorm(scale, solution.x))
    return solution;
  const isAtRoot = isRoot(evidence, search.leniency);
  if (isAtRoot && search.iterations >= MIN_STEPS) return solution;

  // Where residuals remain, the derivative converges only linearly, as the steps do. So they start
  // a little way off, and it takes as many to return as the derivative needs.
  const size = scaledNorm(scale, solution.x) + solution.norm;
  const offset = isAtRoot ? 0 : WARM * size;
  let step: Float64Array = scale.map((weight, j) => (offset * Math.cos(j)) / weight);
  let point = solution;
  let length = Infinity;
  let last = step;
  let relaxation = 1;
  for (let steps = 0; steps <= MAX_STEPS && !search.isOutOfEvaluations(); steps++) {
    if (steps > 0 || !isAtRoot) point = search.evaluate(point.x.map((entry, j) => entry + step[j]));
    if (!(point.norm < Infinity)) return solution;
    if (steps >= MIN_STEPS && length <= SETTLED * size) break;
    const rows = search.evaluateJacobian(point.x);
    if (!Array.isArray(rows)) break;
    const factors = factor(columnsOf(rows));
    step = solveNegated(factors.r, project(factors, point.f));
    const next = scaledNorm(scale, step);
    if (!(next <= size) || (isAtRoot && steps >= MIN_STEPS && next > length)) break;
    // Where the residuals curve more than the model knows, full steps overshoot.
    if (!isAtRoot && next > OVERSHOT * length && dot(step, last) < 0) relaxation /= 2;
    last = step;
    step = step.map((entry) => relaxation * entry);
    length = next;
  }
  return length <= search.leniency * size ? point : solution;
}
