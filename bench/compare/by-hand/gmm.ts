import { type Mixture, normalisation, type WishartPrior } from "../../gradbench/functions/gmm.js";
import type { Result } from "../methods.js";

const zerosLike = (list: Float64Array): Float64Array => new Float64Array(list.length);

/** Replaces `scores` by the slopes of their log-sum-exp, and returns that. */
function softmax(scores: Float64Array): number {
  let top = -Infinity;
  for (let c = 0; c < scores.length; c++) if (scores[c] > top) top = scores[c];
  let sum = 0;
  for (let c = 0; c < scores.length; c++) sum += scores[c] = Math.exp(scores[c] - top);
  for (let c = 0; c < scores.length; c++) scores[c] /= sum;
  return top + Math.log(sum);
}

/** One Gaussian, with its share of the gradient and what it keeps of the latest point. */
class Component {
  readonly diagonal: Float64Array;
  readonly logDeterminant: number;
  readonly dMean: Float64Array;
  readonly dLower: Float64Array;
  private readonly dDiagonal: Float64Array;
  private readonly centred: Float64Array;
  private readonly mapped: Float64Array;

  constructor(
    private readonly mean: Float64Array,
    logDiagonal: Float64Array,
    private readonly lower: Float64Array,
  ) {
    this.diagonal = logDiagonal.map(Math.exp);
    this.logDeterminant = logDiagonal.reduce((sum, it) => sum + it, 0);
    this.dMean = zerosLike(mean);
    this.dLower = zerosLike(lower);
    this.dDiagonal = zerosLike(mean);
    this.centred = zerosLike(mean);
    this.mapped = zerosLike(mean);
  }

  logDensity(point: Float64Array): number {
    const { mean, diagonal, lower, centred, mapped } = this;
    const d = mean.length;
    let distance = 0;
    for (let row = 0; row < d; row++) {
      centred[row] = point[row] - mean[row];
      let entry = diagonal[row] * centred[row];
      for (let column = 0, at = row - 1; column < row; at += d - column - 2, column++)
        entry += lower[at] * centred[column];
      mapped[row] = entry;
      distance += entry * entry;
    }
    return this.logDeterminant - distance / 2;
  }

  /** Reverses the latest `logDensity`, except for its determinant. */
  reverse(weight: number): void {
    const { diagonal, lower, centred, mapped, dMean, dDiagonal, dLower } = this;
    const d = diagonal.length;
    for (let column = 0, at = 0; column < d; column++) {
      const scaled = weight * centred[column];
      let pull = diagonal[column] * mapped[column];
      dDiagonal[column] -= scaled * mapped[column];
      for (let row = column + 1; row < d; row++, at++) {
        pull += lower[at] * mapped[row];
        dLower[at] -= scaled * mapped[row];
      }
      dMean[column] += weight * pull;
    }
  }

  /** Adds the prior, and the determinant with the total weight of all points. */
  finish(
    weight: number,
    { gamma, m }: WishartPrior,
  ): { logPrior: number; dLogDiagonal: Float64Array } {
    const { diagonal, lower, dDiagonal, dLower } = this;
    const precision = gamma * gamma;
    const frobenius = [...diagonal, ...lower].reduce((sum, it) => sum + it * it, 0);
    lower.forEach((entry, at) => (dLower[at] -= precision * entry));
    return {
      logPrior: m * this.logDeterminant - (precision / 2) * frobenius,
      dLogDiagonal: diagonal.map(
        (entry, j) => (dDiagonal[j] - precision * entry) * entry + weight + m,
      ),
    };
  }
}

export function gmmGradient(mixture: Mixture, x: Float64Array[], prior: WishartPrior): Result {
  const { alpha, mu, q, l } = mixture;
  const k = alpha.length;
  const components = mu.map((mean, c) => new Component(mean, q[c], l[c]));
  const [shares, totals, proportions] = [zerosLike(alpha), zerosLike(alpha), alpha.slice()];
  let value = normalisation(x.length, mu[0].length, k, prior) - x.length * softmax(proportions);
  for (const point of x) {
    for (let c = 0; c < k; c++) shares[c] = alpha[c] + components[c].logDensity(point);
    value += softmax(shares);
    for (let c = 0; c < k; c++) {
      totals[c] += shares[c];
      components[c].reverse(shares[c]);
    }
  }
  const finished = components.map((component, c) => component.finish(totals[c], prior));
  const gradient: Mixture = {
    alpha: totals.map((total, c) => total - x.length * proportions[c]),
    mu: components.map(({ dMean }) => dMean),
    q: finished.map(({ dLogDiagonal }) => dLogDiagonal),
    l: components.map(({ dLower }) => dLower),
  };
  return { value: finished.reduce((sum, { logPrior }) => sum + logPrior, value), gradient };
}
