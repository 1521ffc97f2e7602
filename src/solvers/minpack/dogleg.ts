// Powell's dogleg: the path from the iterate down the scaled gradient to the model's minimum on
// that line, and from there straight to the Newton point. The step ends where it leaves the region.
import type { Model } from "./givens.js";
import { multiply, multiplyTransposed, type Triangle } from "./triangular.js";
import { dot, norm, scaledNorm } from "../common/vectors.js";

/** A zero on the diagonal counts as tiny, so that the step leads far along the null space. */
function pivotOf(r: Triangle, j: number): number {
  if (Math.abs(r[j][j]) > 0) return r[j][j];
  let largest = 0;
  for (let i = 0; i < j; i++) largest = Math.max(largest, Math.abs(r[i][j]));
  return Number.EPSILON * (largest > 0 ? largest : 1);
}

function newtonStep({ r, qtf }: Model): Float64Array {
  const step = new Float64Array(r.length);
  for (let i = r.length - 1; i >= 0; i--) {
    step[i] = -(qtf[i] + dot(r[i], step, i + 1)) / pivotOf(r, i);
  }
  return step;
}

export function doglegStep(model: Model, scale: Float64Array, radius: number): Float64Array {
  const newton = newtonStep(model);
  const newtonLength = scaledNorm(scale, newton);
  if (newtonLength <= radius) return newton;

  const gradient = multiplyTransposed(model.r, model.qtf).map((entry, j) => entry / scale[j]);
  const gradientNorm = norm(gradient);
  if (!(gradientNorm > 0)) return newton.map((entry) => (radius / newtonLength) * entry);

  // In the scaled norm, `downhill` has length 1.
  const downhill = gradient.map((entry, j) => -entry / gradientNorm / scale[j]);
  const steepness = norm(multiply(model.r, downhill));
  const cornerLength = gradientNorm / steepness / steepness;
  if (cornerLength >= radius || !(newtonLength < Infinity)) {
    return downhill.map((entry) => Math.min(cornerLength, radius) * entry);
  }

  // The second leg is corner + t leg, with ‖D leg‖ = 1. In units of the radius, it meets the
  // boundary where t² + 2 along t = room; `along` is not negative, so this root does not cancel.
  const toNewton = newton.map((entry, j) => entry - cornerLength * downhill[j]);
  const legLength = scaledNorm(scale, toNewton);
  const leg = toNewton.map((entry) => entry / legLength);
  const corner = cornerLength / radius;
  let along = 0;
  for (let j = 0; j < leg.length; j++) {
    along += corner * (scale[j] * downhill[j]) * (scale[j] * leg[j]);
  }
  const room = 1 - corner * corner;
  const t = room / (along + Math.sqrt(along * along + room));
  return downhill.map((entry, j) => cornerLength * entry + t * radius * leg[j]);
}
