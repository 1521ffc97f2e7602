import { factorise, minimize } from "adgen/solvers";
import { describe, expect, test } from "vitest";
import { chain, control, eigenvalue, enclosure, membrane, sizing } from "./hs/larger.js";
import { grid } from "./matrices.js";

const ROSENBROCK = {
  gradient: ([a, b]) => ({
    value: 100 * (b - a * a) ** 2 + (1 - a) ** 2,
    grad: { x: [-400 * a * (b - a * a) - 2 * (1 - a), 200 * (b - a * a)] },
  }),
  x0: Object.freeze([-1.2, 1]),
};

const scalar = (f, slope, x0) => ({
  gradient: (x) => ({ value: f(x), grad: { x: slope(x) } }),
  x0,
});
const linear = (row, offset) => (x) => ({
  value: row.reduce((sum, entry, j) => sum + entry * x[j], offset),
  jacobian: [row],
});
const near = (values, digits) => values.map((it) => expect.closeTo(it, digits));

function solved(problem) {
  const result = minimize(problem);
  expect(result.status).toMatch(/^converged/);
  return result;
}

test("x keeps its shape, its class and its other fields, and bounds take that shape", () => {
  class Design {
    name = "wing";
    mesh = Int32Array.of(7);
    points = [{ x: 0 }, { x: 0 }];
    weights = Float64Array.of(0, 0);
    angle = 0;
  }
  const x0 = new Design();
  const { x } = solved({
    gradient: ({ points, weights, angle }) => ({
      value: [...points.map(({ x }) => x), ...weights, angle].reduce((s, v) => s + (v - 3) ** 2, 0),
      grad: {
        design: {
          angle: 2 * (angle - 3),
          weights: weights.map((v) => 2 * (v - 3)),
          points: points.map(({ x }) => ({ x: 2 * (x - 3) })),
        },
      },
    }),
    x0,
    upper: { points: 1, weights: [2, Infinity] },
  });
  expect(x).toBeInstanceOf(Design);
  expect(x).toMatchObject({
    name: "wing",
    points: [{ x: 1 }, { x: 1 }],
    angle: expect.closeTo(3, 6),
  });
  expect([x.mesh === x0.mesh, x.weights.constructor, ...x.weights]).toEqual([
    true,
    Float64Array,
    ...near([2, 3], 6),
  ]);
  expect(x0).toEqual(new Design());
});

test("reports the start and each step, stays within its limits, and counts its calls", () => {
  const [seen, tried] = [[], []];
  const result = solved({
    x0: [-3, 1],
    gradient: (x) => (tried.push([...x]), ROSENBROCK.gradient(x)),
    lower: -2,
    upper: [0.5, 2],
    maxStep: 0.1,
    onIteration: (progress) => seen.push(progress),
  });
  expect(result).toMatchObject({
    x: near([0.5, 0.25], 7),
    iterations: seen.length - 1,
    evaluations: tried.length,
  });
  expect([seen[0].x, seen.at(-1).x]).toEqual([[-2, 1], result.x]);
  expect(tried.filter(([a, b]) => a < -2 || a > 0.5 || b < -2 || b > 2)).toEqual([]);
  seen.slice(1).forEach(({ x, value }, k) => {
    expect(value).toBeLessThan(seen[k].value);
    x.forEach((entry, j) => expect(Math.abs(entry - seen[k].x[j])).toBeLessThan(0.1 + 1e-15));
  });
});

test.for([1e-100, 1e-9, 1e9, 1e100])("an objective of size %d has the same minimum", (size) => {
  const gradient = (x) => {
    const { value, grad } = ROSENBROCK.gradient(x);
    return { value: size * value, grad: { x: grad.x.map((slope) => size * slope) } };
  };
  expect(solved({ ...ROSENBROCK, gradient }).x).toEqual(near([1, 1], 3));
  const inequalities = linear([size, 0], -0.5 * size);
  expect(solved({ ...ROSENBROCK, gradient, inequalities }).x).toEqual(near([0.5, 0.25], 4));
});

test("backs off where the function is not finite", () => {
  const barrier = scalar(
    (x) => 100 * x - Math.log(x),
    (x) => 100 - 1 / x,
    0.5,
  );
  expect(solved(barrier).x).toBeCloseTo(0.01, 8);
  const gradient = (x) => (x > 0 ? barrier.gradient(x) : { value: Infinity });
  expect(solved({ gradient, x0: 0.5 }).x).toBeCloseTo(0.01, 8);
});

test("gives the multipliers, also of constraints that repeat each other", () => {
  const bowl = {
    gradient: (x) => ({ value: x[0] ** 2 + x[1] ** 2, grad: { x: x.map((v) => 2 * v) } }),
    x0: [5, -3],
  };
  expect(
    solved({ ...bowl, equalities: linear([1, 1], -2), inequalities: linear([-1, 0], 1.5) }),
  ).toMatchObject({
    x: near([1.5, 0.5], 7),
    multipliers: { equalities: near([-1], 5), inequalities: near([2], 5) },
  });
  const twice = ([a, b]) => ({
    value: [a + b - 2, a + b - 2],
    jacobian: [
      [1, 1],
      [1, 1],
    ],
  });
  expect(solved({ ...bowl, equalities: twice }).x).toEqual(near([1, 1], 7));
});

describe("a metric", () => {
  const free = (side) => ({ ...membrane(side), upper: Infinity });

  test("that is the Hessian gives the minimum in a few steps, on any mesh", () => {
    const metric = grid(30, 2);
    const plain = solved(free(30));
    const precondition = factorise(metric).solve;
    for (const option of [{ metric }, { metric: () => metric }, { precondition }]) {
      const { value, evaluations } = solved({ ...free(30), ...option });
      expect(value).toBeCloseTo(plain.value, 9);
      expect(evaluations).toBeLessThanOrEqual(5);
    }
  });

  test("does not change a minimum on the bounds", () => {
    const { value } = solved(membrane(16));
    const metric = grid(16, 2);
    const weights = Array.from({ length: 256 }, (_, k) => 1 + (k % 3));
    for (const option of [
      { metric },
      { metric: weights },
      { precondition: factorise(metric).solve },
    ])
      expect(solved({ ...membrane(16), ...option }).value).toBeCloseTo(value, 9);
  });
});

describe("at larger sizes it finds", () => {
  test("an eigenvalue", () => {
    expect(solved(eigenvalue(60)).value).toBeCloseTo(1 - Math.cos(Math.PI / 61), 9);
  });

  test("the stiffest bars of a given volume", () => {
    const problem = sizing(300);
    const { x, multipliers } = solved(problem);
    const price = multipliers.inequalities[0] / 300;
    const want = problem.loads.map((load) => Math.min(Math.max(Math.sqrt(load / price), 0.01), 1));
    expect([...x]).toEqual(near([...want], 3));
    expect(x.reduce((a, b) => a + b) / 300).toBeCloseTo(0.3, 7);
  });

  test("the height of a catenary", () => expect(solved(chain(50)).value).toBeCloseTo(-0.4556, 3));

  test("the smallest enclosing circle", () =>
    expect(solved(enclosure(200)).x).toEqual(near([0, 0, 1], 7)));

  test("a control that rests on its bound, and then lets go", () => {
    const { x, violation, evaluations } = solved(control(200));
    expect([x[200], x[399]]).toEqual([-0.3, expect.closeTo(0, 2)]);
    expect([violation < 1e-8, evaluations < 30]).toEqual([true, true]);
  });
});

test.for([
  ["infeasible", { ...ROSENBROCK, upper: 1, equalities: linear([1, 1], -3) }],
  [
    "infeasible",
    { ...ROSENBROCK, equalities: linear([1, 1], -3), inequalities: linear([1, 1], 0) },
  ],
  [
    "unbounded",
    scalar(
      (x) => x,
      () => 1,
      0,
    ),
  ],
  [
    "no-progress",
    scalar(
      (x) => x * x,
      (x) => -2 * x,
      1,
    ),
  ],
  [
    "no-progress",
    scalar(
      (x) => 1e-9 * x * x,
      (x) => -2e-9 * x,
      1,
    ),
  ],
  [
    "non-finite-value",
    scalar(
      (x) => (x < 1 ? NaN : x),
      () => 1,
      2,
    ),
  ],
  ["too-many-evaluations", { ...ROSENBROCK, maxEvaluations: 5 }],
  ["stopped", { ...ROSENBROCK, shouldStop: ({ iteration }) => iteration === 3 }],
])("ends without a minimum as $0", ([status, problem]) => {
  expect(minimize(problem)).toMatchObject({ status, converged: false });
});

test.for([
  [{ x0: { name: "" } }, "x0 has no numbers"],
  [{ x0: { at: [{ y: 1 }, { y: NaN }] } }, "x0.at[1].y is NaN, not a finite number"],
  [{ lower: [0] }, "lower has 1 entries, but 2 in x0"],
  [{ lower: [0, 2], upper: 1 }, "the bounds of x0[1], 2 and 1, leave it no value"],
  [{ gradient: () => 1 }, "gradient(x0) must return { value, grad }"],
  [{ gradient: () => ({ value: NaN }) }, "gradient(x0).value is NaN"],
  [
    { gradient: () => ({ value: 1, grad: { a: [1, 1], b: 1 } }) },
    "gradient(x0).grad must be a record with one field",
  ],
  [{ gradient: () => ({ value: 1, grad: { a: [1, NaN] } }) }, "gradient(x0).grad.a[1] is NaN"],
  [{ equalities: () => [1] }, "equalities(x0) must return { value, jacobian }"],
  [{ inequalities: linear([1], 0) }, "inequalities(x0).jacobian[0] has 1 entries for 2 unknowns"],
  [{ metric: [1, 0] }, "metric[1] must be finite and positive, but is 0"],
  [
    {
      metric: [
        [-1, 0],
        [0, -1],
      ],
    },
    "metric is not positive definite",
  ],
  [
    {
      metric: [
        [1, 1],
        [1, 1],
      ],
    },
    "metric is singular",
  ],
  [{ precondition: () => [1] }, "precondition(v) has 1 entries for 2 unknowns"],
  [{ memory: 0 }, "memory must be a whole number, 1 or more, but is 0"],
  [{ maxStep: 0 }, "maxStep must be positive, but is 0"],
  [{ ctol: -1 }, "ctol must be a finite number, 0 or more, but is -1"],
])("names the cause: $1", ([change, message]) => {
  expect(() => minimize({ ...ROSENBROCK, ...change })).toThrow(`minimize: ${message}`);
});
