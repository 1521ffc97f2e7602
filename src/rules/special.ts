// The partial derivatives of @stdlib's special functions, under their names there. Each takes the
// function's value and then its arguments. Second derivatives come from differentiating these.
import { besselJ, besselY0, besselY1 } from "./bessel.js";
import * as family from "./gamma.js";

const psi = family.digamma;
const ERF_AT_ZERO = 2 / Math.sqrt(Math.PI);

export const erf = (_: number, x: number): number => ERF_AT_ZERO * Math.exp(-x * x);
export const erfc = (value: number, x: number): number => -erf(value, x);
export const erfinv = (value: number): number => Math.exp(value * value) / ERF_AT_ZERO;
export const erfcinv = (value: number): number => -erfinv(value);

/** The two terms of the formula cancel for large `x`, where the asymptotic series takes over. */
export function erfcx(value: number, x: number): number {
  if (x < 8) return 2 * x * value - ERF_AT_ZERO;
  let series = 0;
  for (let k = 24; k > 0; k--) series = (-(2 * k - 1) / (2 * x * x)) * (1 + series);
  return ERF_AT_ZERO * series;
}

export const gamma = (value: number, x: number): number => value * psi(x);
export const gamma1pm1 = (value: number, x: number): number => (value + 1) * psi(x + 1);
export const gammaln = (_: number, x: number): number => psi(x);
export const factorial = (value: number, x: number): number => value * psi(x + 1);
export const factorialln = (_: number, x: number): number => psi(x + 1);
export const digamma = (_: number, x: number): number => family.trigamma(x);
export const trigamma = (_: number, x: number): number => family.tetragamma(x);

export const gammaDeltaRatio = (value: number, z: number, delta: number): number[] => [
  value * (psi(z) - psi(z + delta)),
  -value * psi(z + delta),
];

export const betaln = (_: number, a: number, b: number): number[] => [
  psi(a) - psi(a + b),
  psi(b) - psi(a + b),
];
export const beta = (value: number, a: number, b: number): number[] =>
  betaln(value, a, b).map((it) => value * it);

export function gammainc(
  value: number,
  x: number,
  a: number,
  isRegularised = true,
  isUpper = false,
): number[] {
  const scale = (isUpper ? -1 : 1) * (isRegularised ? 1 : Math.exp(family.logGamma(a)));
  const [inX, inA] = family.incompleteGammaSlopes(x, a);
  return [scale * inX, scale * inA + (isRegularised ? 0 : value * psi(a))];
}

export function betainc(
  value: number,
  x: number,
  a: number,
  b: number,
  isRegularised = true,
  isUpper = false,
): number[] {
  const scale = (isUpper ? -1 : 1) * (isRegularised ? 1 : Math.exp(family.logBeta(a, b)));
  const [inX, inA, inB] = family.incompleteBetaSlopes(x, a, b);
  const [ofA, ofB] = isRegularised ? [0, 0] : beta(value, a, b);
  return [scale * inX, scale * inA + ofA, scale * inB + ofB];
}

export function gammaincinv(value: number, _: number, a: number, isUpper = false): number[] {
  const [inX, inA] = family.incompleteGammaSlopes(value, a);
  return [(isUpper ? -1 : 1) / inX, -inA / inX];
}

export function betaincinv(
  value: number,
  _: number,
  a: number,
  b: number,
  isUpper = false,
): number[] {
  const [inX, inA, inB] = family.incompleteBetaSlopes(value, a, b);
  return [(isUpper ? -1 : 1) / inX, -inA / inX, -inB / inX];
}

export const besselj0 = (_: number, x: number): number => -besselJ(1, x);
export const besselj1 = (_: number, x: number): number => (besselJ(0, x) - besselJ(2, x)) / 2;
export const bessely0 = (_: number, x: number): number => -besselY1(x);
export const bessely1 = (value: number, x: number): number => besselY0(x) - value / x;
