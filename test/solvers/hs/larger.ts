// Problems of the kinds and sizes that design work has, with gradients written out.
import { multiply } from "../../../src/runtime/linear/products.js";
import { buildMatrix } from "../../../src/runtime/linear/pattern.js";
import { grid, randomNumbers } from "../matrices.js";

const list = (n: number, entry: (k: number) => number) =>
  Float64Array.from({ length: n }, (_, k) => entry(k));
const sum = (v: Float64Array): number => v.reduce((a, b) => a + b, 0);

/** ½ xᵀAx − load · Σx */
const energy = (matrix, load: number) => (x: Float64Array) => {
  const force = multiply(matrix, x);
  const value = sum(x.map((entry, k) => entry * (force[k] / 2 - load)));
  return { value, grad: { x: force.map((entry) => entry - load) } };
};

/** A loaded membrane under a ceiling. */
export const membrane = (side: number) => ({
  gradient: energy(grid(side, 2), 1 / (side + 1) ** 2),
  x0: new Float64Array(side * side),
  upper: 0.05,
});

/** The least eigenvalue of a string of n points is twice the minimum. */
export const eigenvalue = (n: number) => ({
  gradient: energy(grid(n, 1), 0),
  x0: list(n, (k) => 1 + k / n),
  equalities: (x) => ({
    value: sum(x.map((it) => it * it)) - 1,
    jacobian: [Array.from(x, (it) => 2 * it)],
  }),
});

/** Shares a volume among n bars so that they are stiffest: each gets the root of its load, within bounds. */
export function sizing(n: number) {
  const loads = list(n, randomNumbers(3)).map((it) => it ** 6);
  return {
    loads,
    gradient: (x) => ({
      value: sum(loads.map((load, k) => load / x[k])),
      grad: { x: loads.map((load, k) => -load / x[k] ** 2) },
    }),
    x0: list(n, () => 0.3),
    lower: 0.01,
    upper: 1,
    inequalities: (x) => ({ value: sum(x) / n - 0.3, jacobian: [new Array(n).fill(1 / n)] }),
  };
}

/** A chain of length 2 that hangs from (0, 0) and (1, 0). The unknowns are its joints' coordinates. */
export function chain(links: number) {
  const n = 2 * (links - 1);
  const span = (x, link, axis) => (x[2 * link + axis] ?? 1 - axis) - (x[2 * link - 2 + axis] ?? 0);
  return {
    gradient: (x) => ({
      value: sum(x.filter((_, k) => k % 2)) / links,
      grad: { x: list(n, (k) => (k % 2) / links) },
    }),
    x0: list(n, (k) =>
      k % 2 ? -0.5 * Math.sin((Math.PI * (k + 1)) / 2 / links) : (k / 2 + 1) / links,
    ),
    equalities: (x) => ({
      value: list(links, (i) => span(x, i, 0) ** 2 + span(x, i, 1) ** 2 - (2 / links) ** 2),
      jacobian: buildMatrix(links, n, (i, add) => {
        for (const axis of [0, 1]) {
          if (i > 0) add(2 * i - 2 + axis, -2 * span(x, i, axis));
          if (i < links - 1) add(2 * i + axis, 2 * span(x, i, axis));
        }
      }),
    }),
  };
}

/** The smallest circle (centre, squared radius) around points, of which three lie on the unit circle. */
export function enclosure(count: number) {
  const random = randomNumbers(5);
  const points = Array.from({ length: count }, (_, k) => {
    const [radius, angle] = k < 3 ? [1, 2 * k] : [Math.sqrt(random()), 7 * random()];
    return [radius * Math.cos(angle), radius * Math.sin(angle)];
  });
  return {
    gradient: (x) => ({ value: x[2], grad: { x: [0, 0, 1] } }),
    x0: [2, 1, 0],
    inequalities: ([a, b, square]) => ({
      value: points.map(([u, v]) => (a - u) ** 2 + (b - v) ** 2 - square),
      jacobian: points.map(([u, v]) => [2 * (a - u), 2 * (b - v), -1]),
    }),
  };
}

/** Steers y′ = u − y³ from 1 towards 0 with |u| ≤ 0.3. States and controls are all unknowns. */
export function control(steps: number) {
  const h = 1 / steps;
  return {
    gradient: (x) => ({
      value: h * sum(x.map((it) => it * it)),
      grad: { x: x.map((it) => 2 * h * it) },
    }),
    x0: new Float64Array(2 * steps),
    lower: list(2 * steps, (k) => (k < steps ? -Infinity : -0.3)),
    equalities: (x) => ({
      value: list(steps, (i) => x[i] - (x[i - 1] ?? 1) - h * (x[steps + i] - x[i] ** 3)),
      jacobian: buildMatrix(steps, 2 * steps, (i, add) => {
        if (i > 0) add(i - 1, -1);
        add(i, 1 + 3 * h * x[i] ** 2);
        add(steps + i, -h);
      }),
    }),
  };
}
