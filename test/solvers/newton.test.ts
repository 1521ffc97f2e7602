import { newton } from "adgen/solvers";
import { expect, test } from "vitest";
import { multiply } from "../../src/runtime/linear/products.js";
import { grid } from "./matrices.js";

/** One equation in one unknown. */
const scalar = (f, slope, x0) => ({
  residual: ([x]) => [f(x)],
  jacobian: ([x]) => [[slope(x)]],
  x0: [x0],
});

const ROSENBROCK = {
  residual: ([a, b]) => [10 * (b - a * a), 1 - a],
  jacobian: ([a]) => [
    [-20 * a, 10],
    [-1, 0],
  ],
  x0: Object.freeze([-1.2, 1]),
};

/** −Δu = λ exp u on a grid, in typed arrays. */
function bratu(side, lambda) {
  const diffusion = grid(side, 2);
  const source = (u) => (lambda * Math.exp(u)) / (side + 1) ** 2;
  return {
    residual: (u) => multiply(diffusion, u).map((flux, i) => flux - source(u[i])),
    jacobian: (u) => ({
      ...diffusion,
      values: diffusion.values.map((it, k) =>
        it > 0 ? it - source(u[diffusion.columnIndex[k]]) : it,
      ),
    }),
    x0: new Float64Array(side * side),
  };
}

test("converges quadratically on a mesh, in the kind of array that it was given", () => {
  const { x, converged, jacobianEvaluations, residualNorm } = newton(bratu(41, 6));
  expect([converged, x.constructor]).toEqual([true, Float64Array]);
  expect(Math.max(...x)).toBeCloseTo(0.797, 3);
  expect(residualNorm).toBeLessThan(1e-13);
  expect(jacobianEvaluations).toBeLessThanOrEqual(5);
});

test("a linear system takes one Jacobian", () => {
  const matrix = grid(10, 2, 0.5);
  const residual = (x) => multiply(matrix, x).map((entry) => entry - 0.1);
  expect(newton({ residual, jacobian: () => matrix, x0: new Float64Array(100) })).toMatchObject({
    converged: true,
    jacobianEvaluations: 1,
  });
});

test.for([
  ["an overshoot", scalar(Math.atan, (x) => 1 / (1 + x * x), 20), 0],
  ["a step out of the domain", scalar(Math.log, (x) => 1 / x, 30), 1],
  ["a flat start", scalar((x) => Math.exp(x) - 2, Math.exp, -30), Math.LN2],
  [
    "a double root at zero",
    scalar(
      (x) => x * x,
      (x) => 2 * x,
      1,
    ),
    0,
  ],
  [
    "tiny residuals",
    scalar(
      (x) => 1e-200 * (x * x - 4),
      (x) => 2e-200 * x,
      1,
    ),
    2,
  ],
  [
    "huge residuals",
    scalar(
      (x) => 1e200 * (x * x - 4),
      (x) => 2e200 * x,
      1,
    ),
    2,
  ],
])("copes with $0", ([, problem, root]) => {
  expect(newton(problem)).toMatchObject({ x: [expect.closeTo(root, 12)], converged: true });
});

test("leaves a start where the Jacobian is singular", () => {
  const { x, converged } = newton({
    residual: ([a, b]) => [a - 2, a * b - 6],
    jacobian: ([a, b]) => [
      [1, 0],
      [b, a],
    ],
    x0: [0, 0],
  });
  expect([x, converged]).toEqual([[expect.closeTo(2, 12), expect.closeTo(3, 12)], true]);
});

test("presses a string against a stiff obstacle", () => {
  const [stiffness, height] = [1e6, (i: number) => 1 + Math.sin(i) / 2];
  const { x, converged } = newton({
    residual: (u) =>
      u.map(
        (v, i) =>
          2 * v - (u[i - 1] ?? 0) - (u[i + 1] ?? 0) - 1 + stiffness * Math.max(v - height(i), 0),
      ),
    jacobian: (u) =>
      u.map((v, i) =>
        u.map((_, j) =>
          i === j ? 2 + stiffness * Number(v > height(i)) : -Number(Math.abs(i - j) === 1),
        ),
      ),
    x0: new Array<number>(10).fill(0),
  });
  expect([converged, x[5]]).toEqual([true, expect.closeTo(height(5), 5)]);
});

test("a small unknown is solved for as well as a large one", () => {
  const { x } = newton({
    residual: ([a, b]) => [a - 1e6, b * b - 1e-12],
    jacobian: ([, b]) => [
      [1, 0],
      [0, 2 * b],
    ],
    x0: [0, 1],
  });
  expect(x[1] / 1e-6).toBeCloseTo(1, 12);
});

test.for([
  [
    "singular-jacobian",
    scalar(
      (x) => x * x + 1,
      (x) => 2 * x,
      0,
    ),
  ],
  [
    "no-progress",
    scalar(
      (x) => x * x + 1,
      (x) => 2 * x,
      0.7,
    ),
  ],
  ["no-progress", bratu(6, 10)],
  [
    "non-finite-residual",
    scalar(
      (x) => (x < 1 ? NaN : x),
      () => 1,
      1,
    ),
  ],
  [
    "xtol-too-small",
    {
      ...scalar(
        (x) => (x + 1e6) ** 2 - 1e12 - 2e6 / 3,
        (x) => 2 * (x + 1e6),
        3,
      ),
      xtol: 0,
    },
  ],
  ["too-many-evaluations", { ...ROSENBROCK, maxEvaluations: 2 }],
  ["stopped", { ...ROSENBROCK, shouldStop: ({ iteration }) => iteration === 1 }],
])("ends without a root as $0", ([status, problem]) => {
  expect(newton(problem)).toMatchObject({ status, converged: false });
});

test("reports the start and each step, and counts its calls", () => {
  const seen = [];
  const calls = { residual: 0, jacobian: 0 };
  const result = newton({
    ...ROSENBROCK,
    residual: (x) => (calls.residual++, ROSENBROCK.residual(x)),
    jacobian: (x) => (calls.jacobian++, ROSENBROCK.jacobian(x)),
    onIteration: ({ x }) => seen.push(x),
  });
  expect(result).toMatchObject({
    x: [expect.closeTo(1, 14), expect.closeTo(1, 14)],
    residual: ROSENBROCK.residual(result.x),
    iterations: seen.length - 1,
    residualEvaluations: calls.residual,
    jacobianEvaluations: calls.jacobian,
  });
  expect([seen[0], seen.at(-1)]).toEqual([ROSENBROCK.x0, result.x]);
});

test("ftol ends it early", () => {
  expect(newton({ ...bratu(6, 6), ftol: 1e-2 })).toMatchObject({
    status: "converged-ftol",
    iterations: 2,
  });
});

test.for([
  [{ x0: [1, NaN] }, "x0[1] is NaN, not a finite number"],
  [{ ftol: -1 }, "ftol must be a finite number, 0 or more, but is -1"],
  [{ residual: () => [1] }, "residual(x0) has 1 entries for 2 unknowns"],
  [{ residual: () => [1, NaN] }, "residual(x0)[1] is NaN, not a finite number"],
  [
    { jacobian: () => ({ jacobian: [] }) },
    "jacobian(x) must be an array of rows or a SparseMatrix",
  ],
  [{ jacobian: () => grid(3, 1) }, "jacobian(x) has 3 rows for 2 equations"],
  [
    {
      jacobian: () => [
        [1, 2],
        [3, NaN],
      ],
    },
    "jacobian(x)[1][1] is NaN, not a finite number",
  ],
])("names the cause: $1", ([change, message]) => {
  expect(() => newton({ ...ROSENBROCK, ...change })).toThrow(`newton: ${message}`);
});
