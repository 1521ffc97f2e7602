// J. J. Moré, The Levenberg–Marquardt algorithm: implementation and theory (1978), with the
// constants and stopping tests of MINPACK's LMDER.
import { checkJacobian, DEFAULT_TOLERANCE, tolerance } from "../common/checks.js";
import { checkEntries, toSparse } from "../common/matrices.js";
import type { LmderOptions, LmderResult, LmderStatus, Matrix } from "../common/types.js";
import { type DampedStep, dampedStep } from "./damped-step.js";
import { denseModel } from "./dense-model.js";
import type { LinearModel } from "./linear-model.js";
import { ACCEPTABLE_GAIN, Search } from "./search.js";
import { sparseModel } from "./sparse-model.js";
import { isStationary } from "./verdict.js";
import { settled } from "./warm-start.js";

/** How a step changed the sum of squares, relative to its value before. */
interface Reduction {
  actual: number;
  predicted: number;
  /** actual / predicted */
  gain: number;
  /** What to multiply the radius by, should the gain be poor. */
  shrinkage: number;
}

function reductionBy(
  taken: DampedStep,
  model: LinearModel,
  before: number,
  after: number,
): Reduction {
  const linearPart = (model.change(taken.step) / before) ** 2;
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
function largestCosine(model: LinearModel, residualNorm: number): number {
  if (!(residualNorm > 0)) return 0;
  const gradient = model.gradient(residualNorm);
  const columnNorms = permute(model.columnNorms, model.order);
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
): LmderStatus | "restart" | undefined {
  const size = search.size();
  const meetsXtol = search.radius <= search.xtol * size;
  const meetsFtol = isWithin(reduction, ftol);
  const isXtolTooSmall = search.radius <= Number.EPSILON * size;
  const isStuck = isXtolTooSmall || isWithin(reduction, Number.EPSILON);
  const wouldEnd = meetsFtol || meetsXtol || isStuck;
  // A relative fall of ftol goes with a cosine of its root.
  const allowed = 10 * Math.sqrt(Math.max(ftol, DEFAULT_TOLERANCE));
  const isSolution =
    wouldEnd && isStationary(search.evidence(), search.leniency, allowed, search.columnScale);
  if (isSolution && meetsFtol) return meetsXtol ? "converged-ftol-and-xtol" : "converged-ftol";
  if (isSolution && meetsXtol) return "converged-xtol";
  if (cosine <= Number.EPSILON) return "gtol-too-small";
  if (isStuck && (isSolution || search.hasRestarted))
    return isXtolTooSmall ? "xtol-too-small" : "ftol-too-small";
  if (search.isOutOfEvaluations()) return "too-many-evaluations";
  return wouldEnd && !search.hasRestarted ? "restart" : undefined;
}

function linearise(search: Search): LinearModel {
  const { x, f } = search.point;
  const given = search.evaluateJacobian(x);
  let model: LinearModel;
  if (!Array.isArray(given)) {
    const jacobian = toSparse("lmder", "jacobian(x)", given, f.length, x.length);
    checkEntries("lmder", "jacobian(x)", jacobian);
    model = sparseModel(jacobian, f);
  } else {
    checkJacobian("lmder", given, f.length, x.length);
    model = denseModel(given, f);
  }
  search.adapt(given, model.columnNorms);
  return model;
}

function permute(v: Float64Array, order: Int32Array): Float64Array {
  return v.map((_, k) => v[order[k]]);
}

function unpermute(v: Float64Array, order: Int32Array): Float64Array {
  const original = new Float64Array(v.length);
  for (let k = 0; k < v.length; k++) original[order[k]] = v[k];
  return original;
}

function descend(search: Search, ftol: number, gtol: number): LmderStatus {
  let damping = 0;
  while (!search.isStopped) {
    if (search.isOutOfEvaluations()) return "too-many-evaluations";
    const model = linearise(search);
    const { order } = model;
    const scale = permute(search.scale, order);
    const cosine = largestCosine(model, search.point.norm);
    if (cosine <= gtol) return "converged-gtol";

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
      if (status === "restart") {
        search.restart();
        break;
      }
      if (status !== undefined) return status;
    }
  }
  return "stopped";
}

/** Minimises the sum of squares of m residuals in n ≤ m unknowns, by Levenberg–Marquardt. */
export function lmder(options: LmderOptions<Matrix>): LmderResult {
  const ftol = tolerance("lmder", "ftol", options.ftol);
  const gtol = tolerance("lmder", "gtol", options.gtol ?? 0);
  const search = new Search("lmder", options);
  const m = search.point.f.length;
  const n = search.point.x.length;
  if (m < n) {
    throw new RangeError(`lmder: ${m} residuals are too few to determine ${n} unknowns`);
  }
  search.report();
  return search.result(descend(search, ftol, gtol), settled);
}
