// J. J. Moré, The Levenberg–Marquardt algorithm: implementation and theory (1978), with the
// constants and stopping tests of MINPACK's LMDER.
import { tolerance } from "../common/checks.js";
import { type DampedStep, dampedStep } from "./damped-step.js";
import type { Model } from "./givens.js";
import { factorWithPivoting, project } from "./householder.js";
import { ACCEPTABLE_GAIN, Search } from "./search.js";
import { multiply, multiplyTransposed } from "./triangular.js";
import type { LmderOptions, LmderResult, LmderStatus } from "../common/types.js";
import { norm } from "../common/vectors.js";

/** How a step changed the sum of squares, relative to its value before. */
interface Reduction {
  actual: number;
  predicted: number;
  /** actual / predicted */
  gain: number;
  /** What to multiply the radius by, should the gain be poor. */
  shrinkage: number;
}

function reductionBy(taken: DampedStep, model: Model, before: number, after: number): Reduction {
  const linearPart = (norm(multiply(model.r, taken.step)) / before) ** 2;
  const dampedPart = taken.damping * (taken.length / before) ** 2;
  const predicted = linearPart + 2 * dampedPart;
  if (0.1 * after >= before) {
    return { actual: -1, predicted, gain: predicted > 0 ? -1 / predicted : 0, shrinkage: 0.1 };
  }
  const actual = 1 - (after / before) ** 2;
  // After an increase, go to the minimum of the parabola through both ends with the known slope.
  const descent = linearPart + dampedPart;
  const shrinkage = actual >= 0 ? 0.5 : Math.max(0.1, descent / (2 * descent - actual));
  return { actual, predicted, gain: predicted > 0 ? actual / predicted : 0, shrinkage };
}

/** The largest cosine between the residual and a column of the Jacobian. */
function largestCosine(model: Model, residualNorm: number, columnNorms: Float64Array): number {
  if (!(residualNorm > 0)) return 0;
  const direction = model.qtf.map((entry) => entry / residualNorm);
  const gradient = multiplyTransposed(model.r, direction);
  let largest = 0;
  for (let j = 0; j < gradient.length; j++) {
    if (columnNorms[j] > 0) largest = Math.max(largest, Math.abs(gradient[j]) / columnNorms[j]);
  }
  return largest;
}

function isWithin({ actual, predicted, gain }: Reduction, ftol: number): boolean {
  return Math.abs(actual) <= ftol && predicted <= ftol && gain <= 2;
}

function reasonToEnd(
  search: Search,
  reduction: Reduction,
  ftol: number,
  cosine: number,
): LmderStatus | undefined {
  const size = search.size();
  const meetsXtol = search.radius <= search.xtol * size;
  if (isWithin(reduction, ftol)) return meetsXtol ? "converged-ftol-and-xtol" : "converged-ftol";
  if (meetsXtol) return "converged-xtol";
  if (cosine <= Number.EPSILON) return "gtol-too-small";
  if (search.radius <= Number.EPSILON * size) return "xtol-too-small";
  if (isWithin(reduction, Number.EPSILON)) return "ftol-too-small";
  if (search.isOutOfEvaluations()) return "too-many-evaluations";
  return undefined;
}

function permute(v: Float64Array, order: Int32Array): Float64Array {
  return v.map((_, k) => v[order[k]]);
}

function unpermute(v: Float64Array, order: Int32Array): Float64Array {
  const original = new Float64Array(v.length);
  for (let k = 0; k < v.length; k++) original[order[k]] = v[k];
  return original;
}

/** Minimises the sum of squares of m residuals in n ≤ m unknowns, by Levenberg–Marquardt. */
export function lmder(options: LmderOptions): LmderResult {
  const ftol = tolerance("lmder", "ftol", options.ftol);
  const gtol = tolerance("lmder", "gtol", options.gtol ?? 0);
  const search = new Search("lmder", options);
  const m = search.point.f.length;
  const n = search.point.x.length;
  if (m < n) {
    throw new RangeError(`lmder: ${m} residuals are too few to determine ${n} unknowns`);
  }
  search.report();

  let damping = 0;
  while (!search.isStopped) {
    if (search.isOutOfEvaluations()) return search.result("too-many-evaluations");
    const { columns, columnNorms } = search.linearise();
    const { factors, order } = factorWithPivoting(columns, columnNorms);
    // The model, and with it each step, has the unknowns in the order of the pivots.
    const model = { r: factors.r, qtf: project(factors, search.point.f) };
    const scale = permute(search.scale, order);
    const cosine = largestCosine(model, search.point.norm, permute(columnNorms, order));
    if (cosine <= gtol) return search.result("converged-gtol");

    let isAccepted = false;
    while (!isAccepted) {
      const taken = dampedStep(model, scale, search.radius, damping);
      const trial = search.try(unpermute(taken.step, order), taken.length);
      const reduction = reductionBy(taken, model, search.point.norm, trial.norm);

      damping = taken.damping;
      if (reduction.gain <= 0.25) {
        search.radius = reduction.shrinkage * Math.min(search.radius, 10 * taken.length);
        damping /= reduction.shrinkage;
      } else if (reduction.gain >= 0.75 || damping <= 0) {
        search.radius = 2 * taken.length;
        damping /= 2;
      }

      isAccepted = reduction.gain >= ACCEPTABLE_GAIN;
      if (isAccepted) search.accept(trial);
      const status = reasonToEnd(search, reduction, ftol, cosine);
      if (status !== undefined) return search.result(status);
    }
  }
  return search.result("stopped");
}
