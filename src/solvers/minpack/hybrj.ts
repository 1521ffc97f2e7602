// M. J. D. Powell, A hybrid method for nonlinear equations (1970), with the scaling, constants and
// stopping tests of MINPACK's HYBRJ.
import { checkJacobian } from "../common/checks.js";
import { doglegStep } from "./dogleg.js";
import { addRankOne, type Model } from "./givens.js";
import { factor, orthogonalFactor, project } from "./householder.js";
import { ACCEPTABLE_GAIN, columnsOf, Search } from "./search.js";
import { multiply } from "./triangular.js";
import type { HybrjOptions, HybrjResult, HybrjStatus } from "../common/types.js";
import { addMultiple, dot, norm, scaledNorm } from "../common/vectors.js";
import { isRoot, isStationary } from "./verdict.js";
import { settled } from "./warm-start.js";

/** Over a step of this share of x, the fall of the residuals shows their true slope. */
const SHORT_STEP = 1e-3;
/** A search that makes no progress is at a local minimum, if the residuals make this cosine with J. */
const NEARLY_STATIONARY = 0.1;

/** How many of each have come in a row. */
interface Streaks {
  goodSteps: number;
  poorSteps: number;
  /** Steps that took less than 0.1% off the sum of squares. */
  slowSteps: number;
  /** Jacobians since a step last took 10% off it. */
  slowJacobians: number;
}

const noStreaks = (): Streaks => ({ goodSteps: 0, poorSteps: 0, slowSteps: 0, slowJacobians: 0 });

/** The relative fall in the sum of squares, between two residual norms. */
function reduction(before: number, after: number): number {
  return after < before ? 1 - (after / before) ** 2 : 0;
}

function nextRadius(radius: number, length: number, gain: number, streaks: Streaks): number {
  if (streaks.poorSteps > 0) return radius / 2;
  if (Math.abs(gain - 1) <= 0.1) return 2 * length;
  return gain >= 0.5 || streaks.goodSteps > 1 ? Math.max(radius, 2 * length) : radius;
}

function reasonToEnd(search: Search, length: number, streaks: Streaks): HybrjStatus | undefined {
  const size = search.size();
  if (search.point.norm <= 0) return "converged-exactly";
  if (search.radius <= search.xtol * size) return "converged-xtol";
  if (streaks.slowSteps >= 10) return "no-progress-in-10-steps";
  if (streaks.slowJacobians >= 5) return "no-progress-in-5-jacobians";
  if (0.1 * Math.max(0.1 * search.radius, length) <= Number.EPSILON * size) return "xtol-too-small";
  if (search.isOutOfEvaluations()) return "too-many-evaluations";
  if (search.isStopped) return "stopped";
  return undefined;
}

function linearise(search: Search): Float64Array[] {
  const { x, f } = search.point;
  const rows = search.evaluateJacobian(x);
  if (!Array.isArray(rows))
    throw new TypeError("hybrj: jacobian(x) must be an array of rows; newton takes a sparse one");
  checkJacobian("hybrj", rows, f.length, x.length);
  const columns = columnsOf(rows);
  search.adapt(
    rows,
    Float64Array.from(columns, (column) => norm(column)),
  );
  return columns;
}

/** What the latest Jacobian says of the point at which MINPACK ends for `reason`. */
function diagnose(search: Search, reason: HybrjStatus): "root" | "local minimum" | "neither" {
  const evidence = search.evidence();
  if (isRoot(evidence, reason === "converged-xtol" ? search.leniency : search.xtol)) return "root";
  return isStationary(evidence, 0, NEARLY_STATIONARY, evidence.columnNorms)
    ? "local minimum"
    : "neither";
}

/** The status, if it is clear without a new Jacobian. The last one may be from far away. */
function plainVerdict(
  search: Search,
  reason: HybrjStatus,
  seemsNear: boolean,
): HybrjStatus | undefined {
  if (reason === "converged-exactly" || reason === "stopped") return reason;
  const found = diagnose(search, reason);
  if (found === "root" && seemsNear) return "converged-xtol";
  const isConfirmed = found === "local minimum" && reason !== "converged-xtol";
  return isConfirmed || reason === "too-many-evaluations" ? reason : undefined;
}

function iterate(search: Search): HybrjStatus {
  if (search.isStopped) return "stopped";
  if (search.isOutOfEvaluations()) return "too-many-evaluations";

  const { scale } = search;
  let streaks = noStreaks();
  // Whether the last accepted step was short, and its fall shows that the root is within reach.
  let seemsNear = false;
  // Why MINPACK would have ended, while a new Jacobian has yet to tell whether that is right.
  let reason: HybrjStatus | undefined;
  for (;;) {
    const mayGoOn = !search.hasRestarted && !search.isStopped && !search.isOutOfEvaluations();
    if (reason !== undefined) search.restart();
    const factors = factor(linearise(search));
    if (reason !== undefined) {
      const found = diagnose(search, reason);
      if (found === "root") return "converged-xtol";
      if (found === "local minimum" || !mayGoOn)
        return reason === "converged-xtol" ? "xtol-too-small" : reason;
      streaks = noStreaks();
    }
    const q = orthogonalFactor(factors);
    const model: Model = { r: factors.r, qtf: project(factors, search.point.f) };
    streaks.slowJacobians++;

    for (;;) {
      const step = doglegStep(model, scale, search.radius);
      const length = scaledNorm(scale, step);
      const trial = search.try(step, length);
      const expected = multiply(model.r, step);
      addMultiple(expected, 1, model.qtf);
      const actual = reduction(search.point.norm, trial.norm);
      const predicted = reduction(search.point.norm, norm(expected));
      const gain = predicted > 0 ? actual / predicted : 0;

      streaks.goodSteps = gain >= 0.1 ? streaks.goodSteps + 1 : 0;
      streaks.poorSteps = gain >= 0.1 ? 0 : streaks.poorSteps + 1;
      // After a restart, the radius may have far to go before it suits the problem.
      const isAdapting = search.hasRestarted && (gain < ACCEPTABLE_GAIN || gain >= 0.5);
      if (!isAdapting) streaks.slowSteps = actual >= 0.001 ? 0 : streaks.slowSteps + 1;
      if (actual >= 0.1 || isAdapting) streaks.slowJacobians = 0;
      search.radius = nextRadius(search.radius, length, gain, streaks);

      const isAccepted = gain >= ACCEPTABLE_GAIN;
      if (isAccepted) {
        const remaining = length * (trial.norm / (search.point.norm - trial.norm));
        const size = search.size();
        seemsNear = length <= SHORT_STEP * size && remaining <= search.leniency * size;
        search.accept(trial);
      }
      reason = reasonToEnd(search, length, streaks);
      if (reason !== undefined) {
        const status = plainVerdict(search, reason, seemsNear);
        if (status !== undefined) return status;
        break;
      }
      // Updates have misled the search once, so from then on each point gets its own Jacobian.
      if (search.hasRestarted && isAccepted) break;
      if (search.hasRestarted) continue;
      // Only the second poor step asks for a Jacobian: after that, the radius is to blame.
      if (streaks.poorSteps === 2) break;
      if (!(trial.norm < Infinity && length > 0)) continue;

      // Broyden's update: the least change, in the scaled norm, that would have predicted `trial`.
      const observed = expected.map((_, j) => dot(q[j], trial.f));
      const surprise = observed.map((entry, j) => (entry - expected[j]) / length);
      const direction = scale.map((weight, j) => weight * ((weight * step[j]) / length));
      if (isAccepted) model.qtf = observed;
      addRankOne(q, model, surprise, direction);
    }
  }
}

/** Finds a root of n equations in n unknowns, by Powell's dogleg with Broyden's updates. */
export function hybrj(options: HybrjOptions): HybrjResult {
  const search = new Search("hybrj", options);
  const m = search.point.f.length;
  const n = search.point.x.length;
  if (m !== n) {
    throw new RangeError(
      `hybrj: there are ${m} residuals for ${n} unknowns, but it needs as many of each`,
    );
  }
  search.report();
  return search.result(iterate(search), settled);
}
