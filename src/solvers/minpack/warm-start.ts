// A search that starts at its solution takes no step, so its derivative would be that of x0.
// Gauss–Newton steps give it the solution's, and move x by no more than the tolerance.
import { isSparse } from "../common/matrices.js";
import { difference, scaledNorm } from "../common/vectors.js";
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

/** The solution at which `search` has converged. */
export function settled(search: Search): Point {
  const { point: solution, columnScale: scale } = search;
  const evidence = search.evidence();
  const way = scaledNorm(scale, difference(Float64Array.from(solution.x), search.x0));
  if (isSparse(evidence.jacobian) || way > WARM * scaledNorm(scale, solution.x)) return solution;
  const isAtRoot = isRoot(evidence, search.leniency);
  if ((isAtRoot && search.iterations >= MIN_STEPS) || search.isOutOfEvaluations()) return solution;

  // Where residuals remain, the derivative converges only linearly, as the steps do. So they start
  // a little way off, and it takes as many to return as the derivative needs.
  const size = scaledNorm(scale, solution.x) + solution.norm;
  let point = isAtRoot
    ? solution
    : search.evaluate(solution.x.map((entry, j) => entry + (WARM * size * Math.cos(j)) / scale[j]));
  let length = Infinity;
  for (let steps = 1; steps <= MAX_STEPS && point.norm < Infinity; steps++) {
    if (search.isOutOfEvaluations()) break;
    const rows = search.evaluateJacobian(point.x);
    if (isSparse(rows)) break;
    const factors = factor(columnsOf(rows));
    const step = solveNegated(factors.r, project(factors, point.f));
    const next = scaledNorm(scale, step);
    if (!(next < (steps > MIN_STEPS ? length : size) || next === 0)) break;
    length = next;
    point = search.evaluate(point.x.map((entry, j) => entry + step[j]));
    if (steps >= MIN_STEPS && length <= SETTLED * size) break;
  }
  return point.norm < Infinity && length <= search.leniency * size ? point : solution;
}
