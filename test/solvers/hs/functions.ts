// Hock and Schittkowski, Test Examples for Nonlinear Programming Codes (1981).
const { sin, cos, exp, log, sqrt, PI, SQRT2 } = Math;

const valley = (a: number, b: number): number => 100 * (b - a * a) ** 2 + (1 - a) ** 2;

/** The objective of a problem, then its equalities, then its inequalities c ≥ 0.
 *  @differentiable jacobian
 *  @wrt x */
// prettier-ignore
export function hs(x: number[], problem: number): number[] {
  const [a, b, c, d, e, f, g, h, i, j] = x;
  switch (problem) {
    case 1: case 2: return [valley(a, b)];
    case 3: return [b + 1e-5 * (b - a) ** 2];
    case 4: return [(a + 1) ** 3 / 3 + b];
    case 5: return [sin(a + b) + (a - b) ** 2 - 1.5 * a + 2.5 * b + 1];
    case 6: return [(1 - a) ** 2, 10 * (b - a * a)];
    case 7: return [log(1 + a * a) - b, (1 + a * a) ** 2 + b * b - 4];
    case 8: return [-1, a * a + b * b - 25, a * b - 9];
    case 9: return [sin((PI * a) / 12) * cos((PI * b) / 16), 4 * a - 3 * b];
    case 10: return [a - b, -3 * a * a + 2 * a * b - b * b + 1];
    case 11: return [(a - 5) ** 2 + b * b - 25, b - a * a];
    case 12: return [0.5 * a * a + b * b - a * b - 7 * a - 7 * b, 25 - 4 * a * a - b * b];
    case 14: return [(a - 2) ** 2 + (b - 1) ** 2, a - 2 * b + 1, 1 - 0.25 * a * a - b * b];
    case 15: return [valley(a, b), a * b - 1, a + b * b];
    case 18: return [0.01 * a * a + b * b, a * b - 25, a * a + b * b - 25];
    case 19: return [(a - 10) ** 3 + (b - 20) ** 3, (a - 5) ** 2 + (b - 5) ** 2 - 100, 82.81 - (b - 5) ** 2 - (a - 6) ** 2];
    case 21: return [0.01 * a * a + b * b - 100, 10 * a - b - 10];
    case 22: return [(a - 2) ** 2 + (b - 1) ** 2, 2 - a - b, b - a * a];
    case 23: return [a * a + b * b, a + b - 1, a * a + b * b - 1, 9 * a * a + b * b - 9, a * a - b, b * b - a];
    case 24: return [(((a - 3) ** 2 - 9) * b ** 3) / (27 * sqrt(3)), a / sqrt(3) - b, a + sqrt(3) * b, 6 - a - sqrt(3) * b];
    case 26: return [(a - b) ** 2 + (b - c) ** 4, (1 + b * b) * a + c ** 4 - 3];
    case 27: return [0.01 * (a - 1) ** 2 + (b - a * a) ** 2, a + c * c + 1];
    case 28: return [(a + b) ** 2 + (b + c) ** 2, a + 2 * b + 3 * c - 1];
    case 29: return [-a * b * c, 48 - a * a - 2 * b * b - 4 * c * c];
    case 32: return [(a + 3 * b + c) ** 2 + 4 * (a - b) ** 2, 1 - a - b - c, 6 * b + 4 * c - a ** 3 - 3];
    case 34: return [-a, b - exp(a), c - exp(b)];
    case 35: return [9 - 8 * a - 6 * b - 4 * c + 2 * a * a + 2 * b * b + c * c + 2 * a * b + 2 * a * c, 3 - a - b - 2 * c];
    case 37: return [-a * b * c, 72 - a - 2 * b - 2 * c, a + 2 * b + 2 * c];
    case 38: return [valley(a, b) + 90 * (d - c * c) ** 2 + (1 - c) ** 2 + 10.1 * ((b - 1) ** 2 + (d - 1) ** 2) + 19.8 * (b - 1) * (d - 1)];
    case 39: return [-a, b - a ** 3 - c * c, a * a - b - d * d];
    case 40: return [-a * b * c * d, a ** 3 + b * b - 1, a * a * d - c, d * d - b];
    case 43: return [
      a * a + b * b + 2 * c * c + d * d - 5 * a - 5 * b - 21 * c + 7 * d,
      8 - a * a - b * b - c * c - d * d - a + b - c + d,
      10 - a * a - 2 * b * b - c * c - 2 * d * d + a + d,
      5 - 2 * a * a - b * b - c * c - 2 * a + b + d,
    ];
    case 45: return [2 - (a * b * c * d * e) / 120];
    case 46: return [(a - b) ** 2 + (c - 1) ** 2 + (d - 1) ** 4 + (e - 1) ** 6, a * a * d + sin(d - e) - 1, b + c ** 4 * d * d - 2];
    case 56: return [-a * b * c, a - 4.2 * sin(d) ** 2, b - 4.2 * sin(e) ** 2, c - 4.2 * sin(f) ** 2, a + 2 * b + 2 * c - 7.2 * sin(g) ** 2];
    case 60: return [(a - 1) ** 2 + (a - b) ** 2 + (b - c) ** 4, a * (1 + b * b) + c ** 4 - 4 - 3 * SQRT2];
    case 62: return [
      -32.174 * (255 * log((a + b + c + 0.03) / (0.09 * a + b + c + 0.03)) + 280 * log((b + c + 0.03) / (0.07 * b + c + 0.03)) + 290 * log((c + 0.03) / (0.13 * c + 0.03))),
      a + b + c - 1,
    ];
    case 63: return [1000 - a * a - 2 * b * b - c * c - a * b - a * c, 8 * a + 14 * b + 7 * c - 56, a * a + b * b + c * c - 25];
    case 64: return [5 * a + 50000 / a + 20 * b + 72000 / b + 10 * c + 144000 / c, 1 - 4 / a - 32 / b - 120 / c];
    case 65: return [(a - b) ** 2 + (a + b - 10) ** 2 / 9 + (c - 5) ** 2, 48 - a * a - b * b - c * c];
    case 71: return [a * d * (a + b + c) + c, a * a + b * b + c * c + d * d - 40, a * b * c * d - 25];
    case 72: return [1 + a + b + c + d, 0.0401 - 4 / a - 2.25 / b - 1 / c - 0.25 / d, 0.010085 - 0.16 / a - 0.36 / b - 0.64 / c - 0.64 / d];
    case 74: return [
      3 * a + 1e-6 * a ** 3 + 2 * b + (2e-6 / 3) * b ** 3,
      1000 * (sin(-c - 0.25) + sin(-d - 0.25)) + 894.8 - a,
      1000 * (sin(c - 0.25) + sin(c - d - 0.25)) + 894.8 - b,
      1000 * (sin(d - 0.25) + sin(d - c - 0.25)) + 1294.8,
      d - c + 0.55, c - d + 0.55,
    ];
    case 76: return [a * a + 0.5 * b * b + c * c + 0.5 * d * d - a * c + c * d - a - 3 * b + c - d, 5 - a - 2 * b - c - d, 4 - 3 * a - b - 2 * c + d, b + 4 * c - 1.5];
    case 77: return [(a - 1) ** 2 + (a - b) ** 2 + (c - 1) ** 2 + (d - 1) ** 4 + (e - 1) ** 6, a * a * d + sin(d - e) - 2 * SQRT2, b + c ** 4 * d * d - 8 - SQRT2];
    case 78: case 80: return [
      problem === 78 ? a * b * c * d * e : exp(a * b * c * d * e),
      a * a + b * b + c * c + d * d + e * e - 10, b * c - 5 * d * e, a ** 3 + b ** 3 + 1,
    ];
    case 100: return [
      (a - 10) ** 2 + 5 * (b - 12) ** 2 + c ** 4 + 3 * (d - 11) ** 2 + 10 * e ** 6 + 7 * f * f + g ** 4 - 4 * f * g - 10 * f - 8 * g,
      127 - 2 * a * a - 3 * b ** 4 - c - 4 * d * d - 5 * e,
      282 - 7 * a - 3 * b - 10 * c * c - d + e,
      196 - 23 * a - b * b - 6 * f * f + 8 * g,
      -4 * a * a - b * b + 3 * a * b - 2 * c * c - 5 * f + 11 * g,
    ];
    case 106: return [
      a + b + c, 1 - 0.0025 * (d + f), 1 - 0.0025 * (e + g - d), 1 - 0.01 * (h - e),
      a * f - 833.33252 * d - 100 * a + 83333.333, b * g - 1250 * e - b * d + 1250 * d, c * h - 1250000 - c * e + 2500 * e,
    ];
    case 110: return [x.reduce((sum, v) => sum + log(v - 2) ** 2 + log(10 - v) ** 2, 0) - x.reduce((product, v) => product * v) ** 0.2];
    case 113: return [
      a * a + b * b + a * b - 14 * a - 16 * b + (c - 10) ** 2 + 4 * (d - 5) ** 2 + (e - 3) ** 2 + 2 * (f - 1) ** 2 + 5 * g * g + 7 * (h - 11) ** 2 + 2 * (i - 10) ** 2 + (j - 7) ** 2 + 45,
      105 - 4 * a - 5 * b + 3 * g - 9 * h, -10 * a + 8 * b + 17 * g - 2 * h, 8 * a - 2 * b - 5 * i + 2 * j + 12,
      -3 * (a - 2) ** 2 - 4 * (b - 3) ** 2 - 2 * c * c + 7 * d + 120,
      -5 * a * a - 8 * b - (c - 6) ** 2 + 2 * d + 40,
      -0.5 * (a - 8) ** 2 - 2 * (b - 4) ** 2 - 3 * e * e + f + 30,
      -a * a - 2 * (b - 2) ** 2 + 2 * a * b - 14 * e + 6 * f,
      3 * a - 6 * b - 12 * (i - 8) ** 2 + 7 * j,
    ];
    default: throw new RangeError(`There is no problem ${problem}`);
  }
}
