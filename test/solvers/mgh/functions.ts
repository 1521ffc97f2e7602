// The test functions of Moré, Garbow and Hillstrom, Testing unconstrained optimization software,
// ACM TOMS 7 (1981). The data are theirs, after Bard, Kowalik and Osborne, Meyer, and Osborne.

const BARD = [
  0.14, 0.18, 0.22, 0.25, 0.29, 0.32, 0.35, 0.39, 0.37, 0.58, 0.73, 0.96, 1.34, 2.1, 4.39,
];
const KOWALIK_Y = [
  0.1957, 0.1947, 0.1735, 0.16, 0.0844, 0.0627, 0.0456, 0.0342, 0.0323, 0.0235, 0.0246,
];
const KOWALIK_U = [4, 2, 1, 0.5, 0.25, 0.167, 0.125, 0.1, 0.0833, 0.0714, 0.0625];
const MEYER = [
  34780, 28610, 23650, 19630, 16370, 13720, 11540, 9744, 8261, 7030, 6005, 5147, 4427, 3820, 3307,
  2872,
];
const OSBORNE_1 = [
  0.844, 0.908, 0.932, 0.936, 0.925, 0.908, 0.881, 0.85, 0.818, 0.784, 0.751, 0.718, 0.685, 0.658,
  0.628, 0.603, 0.58, 0.558, 0.538, 0.522, 0.506, 0.49, 0.478, 0.467, 0.457, 0.448, 0.438, 0.431,
  0.424, 0.42, 0.414, 0.411, 0.406,
];
const OSBORNE_2 = [
  1.366, 1.191, 1.112, 1.013, 0.991, 0.885, 0.831, 0.847, 0.786, 0.725, 0.746, 0.679, 0.608, 0.655,
  0.616, 0.606, 0.602, 0.626, 0.651, 0.724, 0.649, 0.649, 0.694, 0.644, 0.624, 0.661, 0.612, 0.558,
  0.533, 0.495, 0.5, 0.423, 0.395, 0.375, 0.372, 0.391, 0.396, 0.405, 0.428, 0.429, 0.523, 0.562,
  0.607, 0.653, 0.672, 0.708, 0.633, 0.668, 0.645, 0.632, 0.591, 0.559, 0.597, 0.625, 0.739, 0.71,
  0.729, 0.72, 0.636, 0.581, 0.428, 0.292, 0.162, 0.098, 0.054,
];

/** `term(1)`, …, `term(count)` */
function terms(count: number, term: (i: number) => number): number[] {
  const values: number[] = [];
  for (let i = 1; i <= count; i++) values.push(term(i));
  return values;
}

function total(values: number[]): number {
  return values.reduce((sum, value) => sum + value, 0);
}

/** The entry at an index counted from 1, and 0 outside the vector. */
function padded(x: number[], i: number): number {
  return i >= 1 && i <= x.length ? x[i - 1] : 0;
}

/** @differentiable jacobian */
export function rosenbrock(x: number[]): number[] {
  return [10 * (x[1] - x[0] ** 2), 1 - x[0]];
}

/** @differentiable jacobian */
export function freudensteinRoth(x: number[]): number[] {
  const [a, b] = x;
  return [-13 + a + ((5 - b) * b - 2) * b, -29 + a + ((b + 1) * b - 14) * b];
}

/** @differentiable jacobian */
export function powellBadlyScaled(x: number[]): number[] {
  return [1e4 * x[0] * x[1] - 1, Math.exp(-x[0]) + Math.exp(-x[1]) - 1.0001];
}

/** @differentiable jacobian */
export function brownBadlyScaled(x: number[]): number[] {
  return [x[0] - 1e6, x[1] - 2e-6, x[0] * x[1] - 2];
}

/** @differentiable jacobian */
export function beale(x: number[]): number[] {
  return [1.5, 2.25, 2.625].map((y, i) => y - x[0] * (1 - x[1] ** (i + 1)));
}

/** @differentiable jacobian */
export function jennrichSampson(x: number[]): number[] {
  return terms(10, (i) => 2 + 2 * i - Math.exp(i * x[0]) - Math.exp(i * x[1]));
}

/** @differentiable jacobian */
export function helicalValley(x: number[]): number[] {
  const turns = Math.atan(x[1] / x[0]) / (2 * Math.PI) + (x[0] < 0 ? 0.5 : 0);
  return [10 * (x[2] - 10 * turns), 10 * (Math.sqrt(x[0] ** 2 + x[1] ** 2) - 1), x[2]];
}

/** @differentiable jacobian */
export function bard(x: number[]): number[] {
  return terms(15, (i) => BARD[i - 1] - x[0] - i / ((16 - i) * x[1] + Math.min(i, 16 - i) * x[2]));
}

/** @differentiable jacobian */
export function meyer(x: number[]): number[] {
  return MEYER.map((y, i) => x[0] * Math.exp(x[1] / (50 + 5 * i + x[2])) - y);
}

/** @differentiable jacobian */
export function box(x: number[]): number[] {
  return terms(10, (i) => {
    const t = i / 10;
    return Math.exp(-t * x[0]) - Math.exp(-t * x[1]) - x[2] * (Math.exp(-t) - Math.exp(-i));
  });
}

/** @differentiable jacobian */
export function powellSingular(x: number[]): number[] {
  const [a, b, c, d] = x;
  return [a + 10 * b, Math.sqrt(5) * (c - d), (b - 2 * c) ** 2, Math.sqrt(10) * (a - d) ** 2];
}

/** @differentiable jacobian */
export function wood(x: number[]): number[] {
  const [a, b, c, d] = x;
  const valleys = [10 * (b - a * a), 1 - a, Math.sqrt(90) * (d - c * c), 1 - c];
  return [...valleys, Math.sqrt(10) * (b + d - 2), (b - d) / Math.sqrt(10)];
}

/** @differentiable jacobian */
export function kowalikOsborne(x: number[]): number[] {
  return KOWALIK_U.map((u, i) => KOWALIK_Y[i] - (x[0] * u * (u + x[1])) / (u * (u + x[2]) + x[3]));
}

/** @differentiable jacobian */
export function brownDennis(x: number[]): number[] {
  return terms(20, (i) => {
    const t = i / 5;
    return (x[0] + t * x[1] - Math.exp(t)) ** 2 + (x[2] + x[3] * Math.sin(t) - Math.cos(t)) ** 2;
  });
}

/** @differentiable jacobian */
export function osborne1(x: number[]): number[] {
  return OSBORNE_1.map(
    (y, i) => y - x[0] - x[1] * Math.exp(-10 * i * x[3]) - x[2] * Math.exp(-10 * i * x[4]),
  );
}

/** @differentiable jacobian */
export function osborne2(x: number[]): number[] {
  return OSBORNE_2.map((y, i) => {
    const t = i / 10;
    const peaks = terms(3, (k) => x[k] * Math.exp(-x[k + 4] * (t - x[k + 7]) ** 2));
    return y - x[0] * Math.exp(-t * x[4]) - total(peaks);
  });
}

/** @differentiable jacobian */
export function watson(x: number[]): number[] {
  const fitted = terms(29, (i) => {
    const t = i / 29;
    const slope = total(x.map((entry, j) => j * entry * t ** (j - 1)));
    return slope - total(x.map((entry, j) => entry * t ** j)) ** 2 - 1;
  });
  return [...fitted, x[0], x[1] - x[0] ** 2 - 1];
}

/** @differentiable jacobian */
export function trigonometric(x: number[]): number[] {
  const shared = x.length - total(x.map((entry) => Math.cos(entry)));
  return x.map((entry, i) => shared + (i + 1) * (1 - Math.cos(entry)) - Math.sin(entry));
}

/** @differentiable jacobian */
export function variablyDimensioned(x: number[]): number[] {
  const weighted = total(x.map((entry, j) => (j + 1) * (entry - 1)));
  return [...x.map((entry) => entry - 1), weighted, weighted ** 2];
}

/** @differentiable jacobian */
export function brownAlmostLinear(x: number[]): number[] {
  const shared = total(x) - (x.length + 1);
  const product = x.reduce((all, entry) => all * entry, 1);
  return [...terms(x.length - 1, (i) => x[i - 1] + shared), product - 1];
}

/** @differentiable jacobian */
export function boundaryValue(x: number[]): number[] {
  const h = 1 / (x.length + 1);
  return terms(x.length, (i) => {
    const curvature = 2 * x[i - 1] - padded(x, i - 1) - padded(x, i + 1);
    return curvature + (h * h * (x[i - 1] + i * h + 1) ** 3) / 2;
  });
}

/** @differentiable jacobian */
export function integralEquation(x: number[]): number[] {
  const h = 1 / (x.length + 1);
  return terms(x.length, (i) => {
    const kernel = (j: number): number => Math.min(i, j) * h * (1 - Math.max(i, j) * h);
    const integral = total(terms(x.length, (j) => kernel(j) * (x[j - 1] + j * h + 1) ** 3));
    return x[i - 1] + (h * integral) / 2;
  });
}

/** @differentiable jacobian */
export function broydenTridiagonal(x: number[]): number[] {
  return x.map((entry, i) => (3 - 2 * entry) * entry - padded(x, i) - 2 * padded(x, i + 2) + 1);
}

/** @differentiable jacobian */
export function broydenBanded(x: number[]): number[] {
  return x.map((entry, i) => {
    const band = x.map((other, j) =>
      j !== i && j >= i - 5 && j <= i + 1 ? other * (1 + other) : 0,
    );
    return entry * (2 + 5 * entry ** 2) + 1 - total(band);
  });
}

/** @differentiable jacobian */
export function linearFullRank(x: number[]): number[] {
  return terms(10, (i) => padded(x, i) - (2 * total(x)) / 10 - 1);
}

/** @differentiable jacobian */
export function linearRankOne(x: number[]): number[] {
  const weighted = total(x.map((entry, j) => (j + 1) * entry));
  return terms(10, (i) => i * weighted - 1);
}

/** @differentiable jacobian */
export function linearZeroColumns(x: number[]): number[] {
  const weighted = total(terms(x.length - 2, (j) => (j + 1) * x[j]));
  return terms(10, (i) => (i < 10 ? (i - 1) * weighted - 1 : -1));
}

function shiftedChebyshev(degree: number, at: number): number {
  let previous = 1;
  let current = 2 * at - 1;
  for (let k = 1; k < degree; k++) {
    const next = 2 * (2 * at - 1) * current - previous;
    previous = current;
    current = next;
  }
  return current;
}

/** @differentiable jacobian */
export function chebyquad(x: number[]): number[] {
  return terms(x.length, (i) => {
    const mean = total(x.map((entry) => shiftedChebyshev(i, entry))) / x.length;
    return i % 2 === 0 ? mean + 1 / (i * i - 1) : mean;
  });
}
