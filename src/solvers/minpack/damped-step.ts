// The Levenberg–Marquardt step: the p that minimises ‖Jp + f‖² + damping ‖Dp‖², with the damping
// chosen so that ‖Dp‖ is about the trust radius (Moré 1978, sections 3 and 5).
import { norm, scaledNorm } from "../common/vectors.js";
import type { LinearModel } from "./linear-model.js";

/** The fraction of the radius by which a step's length may miss it. */
const SLACK = 0.1;
const MAX_ROUNDS = 10;
const SMALLEST_NORMAL = 2 ** -1022;

export interface DampedStep {
  step: Float64Array;
  /** ‖Dp‖ */
  length: number;
  damping: number;
  inverseNorm: (v: Float64Array) => number;
}

function minimise(model: LinearModel, scale: Float64Array, damping: number): DampedStep {
  const { step, inverseNorm } = model.minimum(scale, damping);
  return { step, length: scaledNorm(scale, step), damping, inverseNorm };
}

/** Newton's correction to the damping, for the nearly linear equation 1/‖Dp‖ = 1/radius. */
function correction(scale: Float64Array, at: DampedStep, radius: number): number {
  const direction = scale.map((weight, j) => weight * ((weight * at.step[j]) / at.length));
  const sensitivity = at.inverseNorm(direction);
  return (at.length - radius) / radius / sensitivity / sensitivity;
}

/** `guess` is where the search for the damping starts; 0 if there is no better idea. */
export function dampedStep(
  model: LinearModel,
  scale: Float64Array,
  radius: number,
  guess: number,
): DampedStep {
  let current = minimise(model, scale, 0);
  if (current.length - radius <= SLACK * radius) return current;

  const gradient = model.gradient(1);
  const gradientNorm = norm(gradient.map((entry, j) => entry / scale[j]));
  let lower = model.isRegular ? correction(scale, current, radius) : 0;
  let upper = gradientNorm > 0 ? gradientNorm / radius : SMALLEST_NORMAL / Math.min(radius, SLACK);
  let damping = Math.min(Math.max(guess, lower), upper);
  if (!(damping > 0)) damping = gradientNorm / current.length;

  for (let round = 0; round < MAX_ROUNDS; round++) {
    if (!(damping > 0)) damping = Math.max(SMALLEST_NORMAL, 0.001 * upper);
    const previousLength = current.length;
    current = minimise(model, scale, damping);

    if (Math.abs(current.length - radius) <= SLACK * radius) break;
    // With a singular Jacobian, even the least damped step may fall short of the radius.
    if (lower <= 0 && current.length <= previousLength && previousLength < radius) break;
    if (current.length > radius) lower = Math.max(lower, damping);
    else upper = Math.min(upper, damping);
    damping = Math.max(lower, damping + correction(scale, current, radius));
  }
  return current;
}
