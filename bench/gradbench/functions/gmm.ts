import { logMultivariateGamma } from "./log-gamma.js";
import { lse } from "./lse.js";

/** Each component's precision matrix is QᵀQ, for a lower triangular Q. */
export interface Mixture {
  /** The logarithms of the components' weights, up to a constant. */
  alpha: Float64Array;
  mu: Float64Array[];
  /** The logarithms of each Q's diagonal. */
  q: Float64Array[];
  /** What lies below each Q's diagonal, column by column. */
  l: Float64Array[];
}

export interface WishartPrior {
  gamma: number;
  /** A whole number. */
  m: number;
}

function sum(values: Float64Array): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

function squaredNorm(values: Float64Array): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i] * values[i];
  return total;
}

/** ‖Q (point - mean)‖², with `centred` as scratch space. */
function squaredDistance(
  point: Float64Array,
  mean: Float64Array,
  diagonal: Float64Array,
  lower: Float64Array,
  centred: Float64Array,
): number {
  const d = point.length;
  let total = 0;
  for (let row = 0; row < d; row++) {
    centred[row] = point[row] - mean[row];
    let entry = diagonal[row] * centred[row];
    let at = row - 1;
    for (let column = 0; column < row; column++) {
      entry += lower[at] * centred[column];
      at += d - column - 2;
    }
    total += entry * entry;
  }
  return total;
}

/** The terms of the log-posterior that do not depend on the mixture's parameters. */
export function normalisation(n: number, d: number, k: number, { gamma, m }: WishartPrior): number {
  const freedom = d + m + 1;
  const wishart = freedom * d * Math.log(gamma / Math.SQRT2) - logMultivariateGamma(freedom / 2, d);
  return k * wishart - ((n * d) / 2) * Math.log(2 * Math.PI);
}

/**
 * The log-posterior of a Gaussian mixture, given the points `x`.
 * @differentiable
 * @wrt mixture
 */
export function gmm(mixture: Mixture, x: Float64Array[], prior: WishartPrior): number {
  const { alpha, mu, q, l } = mixture;
  const k = alpha.length;
  const d = mu[0].length;
  const diagonals = q.map((logs) => logs.map(Math.exp));
  const logDeterminants = q.map(sum);
  const centred = new Float64Array(d);
  const scores = new Float64Array(k);

  let total = normalisation(x.length, d, k, prior) - x.length * lse(alpha);
  for (const point of x) {
    for (let c = 0; c < k; c++) {
      const distance = squaredDistance(point, mu[c], diagonals[c], l[c], centred);
      scores[c] = alpha[c] + logDeterminants[c] - distance / 2;
    }
    total += lse(scores);
  }
  for (let c = 0; c < k; c++) {
    const frobenius = squaredNorm(diagonals[c]) + squaredNorm(l[c]);
    total += prior.m * logDeterminants[c] - (prior.gamma ** 2 / 2) * frobenius;
  }
  return total;
}
