import { hybrj, lmder } from "adgen/solvers";
import { describe, expect, test } from "vitest";
import { bundle } from "./bundle.js";

const ROSENBROCK = {
  residual: ([a, b]) => [10 * (b - a * a), 1 - a],
  jacobian: ([a]) => [
    [-20 * a, 10],
    [-1, 0],
  ],
  x0: Object.freeze([-1.2, 1]),
};

/** One equation in one unknown. */
const scalar = (f, slope, x0) => ({
  residual: ([x]) => [f(x)],
  jacobian: ([x]) => [[slope(x)]],
  x0: [x0],
});

describe.each([
  ["lmder", lmder],
  ["hybrj", hybrj],
])("%s", (name, solve) => {
  test("reports the start and each accepted step, and counts its calls", () => {
    const seen = [];
    const calls = { residual: 0, jacobian: 0 };
    const result = solve({
      ...ROSENBROCK,
      residual: (x) => (calls.residual++, ROSENBROCK.residual(x)),
      jacobian: (x) => (calls.jacobian++, ROSENBROCK.jacobian(x)),
      onIteration: (progress) => seen.push(progress),
    });
    expect(result).toMatchObject({
      x: [expect.closeTo(1, 12), expect.closeTo(1, 12)],
      residual: ROSENBROCK.residual(result.x),
      converged: true,
      iterations: seen.length - 1,
      residualEvaluations: calls.residual,
      jacobianEvaluations: calls.jacobian,
    });
    expect([seen[0].x, seen.at(-1).x]).toEqual([ROSENBROCK.x0, result.x]);
    seen.forEach(({ iteration, x, residualNorm }, k) => {
      expect(iteration).toBe(k);
      expect(residualNorm).toBeCloseTo(Math.hypot(...ROSENBROCK.residual(x)), 12);
      if (k > 0) expect(residualNorm).toBeLessThan(seen[k - 1].residualNorm);
    });
  });

  test("is not disturbed by functions that overwrite x or reuse their result", () => {
    const buffer = [0, 0];
    const result = solve({
      ...ROSENBROCK,
      residual(x) {
        [buffer[0], buffer[1]] = ROSENBROCK.residual(x);
        x.fill(NaN);
        return buffer;
      },
      onIteration: ({ x }) => x.fill(NaN),
    });
    expect(result).toEqual(solve(ROSENBROCK));
  });

  test.for([0, 3])("stops on request after %i steps", (steps) => {
    expect(
      solve({ ...ROSENBROCK, shouldStop: ({ iteration }) => iteration === steps }),
    ).toMatchObject({ status: "stopped", converged: false, iterations: steps });
  });

  test.for([1, 2, 7])("keeps to a limit of %i evaluations", (maxEvaluations) => {
    expect(solve({ ...ROSENBROCK, maxEvaluations })).toMatchObject({
      status: "too-many-evaluations",
      converged: false,
      residualEvaluations: maxEvaluations,
    });
  });

  test("keeps its first step within the given radius, in the given scale", () => {
    const { x } = solve({
      residual: (x) => [x[0] - 5, x[1] - 5],
      jacobian: () => [
        [1, 0],
        [0, 1],
      ],
      x0: [0, 0],
      scale: [1, 10],
      initialRadius: 0.5,
      shouldStop: ({ iteration }) => iteration === 1,
    });
    expect(Math.abs(Math.hypot(x[0], 10 * x[1]) - 0.5)).toBeLessThanOrEqual(0.05);
    expect(x[0]).toBeGreaterThan(50 * x[1]);
  });

  test("accepts a start that is the root", () => {
    expect(solve({ ...ROSENBROCK, x0: [1, 1] })).toMatchObject({
      x: [1, 1],
      converged: true,
      iterations: 0,
    });
  });

  test("leaves a start where the Jacobian is singular", () => {
    const { x, converged } = solve({
      residual: ([a, b]) => [a - 2, a * b - 6],
      jacobian: ([a, b]) => [
        [1, 0],
        [b, a],
      ],
      x0: [0, 0],
    });
    expect([x, converged]).toEqual([[expect.closeTo(2, 8), expect.closeTo(3, 8)], true]);
  });

  test.for([1e-200, 1e200])("copes with residuals of size %d", (size) => {
    const { x } = solve(
      scalar(
        (x) => size * (x * x - 2),
        (x) => size * 2 * x,
        1,
      ),
    );
    expect(x[0]).toBeCloseTo(Math.SQRT2, 12);
  });

  test("takes back a step that leaves the residual's domain", () => {
    const tried = [];
    const { x, converged } = solve(
      scalar(
        (x) => (tried.push(x), Math.log(x)),
        (x) => 1 / x,
        30,
      ),
    );
    expect(tried[1]).toBeLessThan(0);
    expect([x[0], converged]).toEqual([expect.closeTo(1, 10), true]);
  });

  test.for([
    ["an overshoot", scalar((x) => Math.exp(x) - 2, Math.exp, -3), Math.LN2],
    ["a flat start", scalar((x) => Math.exp(x) - 2, Math.exp, -30), Math.LN2],
    [
      "a small start",
      scalar(
        (x) => x - 1,
        () => 1,
        1e-12,
      ),
      1,
    ],
    [
      "a tiny start",
      scalar(
        (x) => x - 1,
        () => 1,
        1e-200,
      ),
      1,
    ],
  ])("goes on where the trust region has collapsed after $0", ([, problem, root]) => {
    expect(solve(problem)).toMatchObject({ x: [expect.closeTo(root, 9)], converged: true });
  });

  test("recognises a root that one long step has reached", () => {
    const { converged, residualNorm } = solve({
      residual: ([a, b]) => [a - 1 - 0.01 * b, b - 0.3 + 0.01 * a],
      jacobian: () => [
        [1, -0.01],
        [0.01, 1],
      ],
      x0: [1, 0.3],
    });
    expect([converged, residualNorm < 1e-15]).toEqual([true, true]);
  });

  test("does not claim a solution when the Jacobian is wrong", () => {
    const { converged, residualNorm } = solve(
      scalar(
        (x) => x * x - 4,
        (x) => -2 * x,
        3,
      ),
    );
    expect(converged).toBe(residualNorm < 1e-7);
  });

  test("does not call the edge of the domain a solution", () => {
    expect(
      solve(
        scalar(
          (x) => (x < 1 ? NaN : x),
          () => 1,
          1,
        ),
      ),
    ).toMatchObject({
      x: [1],
      status: "non-finite-residual",
      converged: false,
    });
  });

  test("says so when xtol is beyond double precision", () => {
    const problem = scalar(
      (x) => x * x - 2,
      (x) => 2 * x,
      3,
    );
    expect(solve({ ...problem, xtol: 0, ftol: 0 })).toMatchObject({
      x: [expect.closeTo(Math.SQRT2, 14)],
      status: "xtol-too-small",
    });
  });

  test.for([
    [{ x0: [] }, "x0 is empty"],
    [{ x0: undefined }, "x0 must be an array"],
    [{ x0: [1, NaN] }, "x0[1] is NaN, not a finite number"],
    [{ residual: undefined }, "residual must be a function"],
    [{ jacobian: undefined }, "jacobian must be a function"],
    [{ xtol: -1 }, "xtol must be a finite number, 0 or more, but is -1"],
    [{ maxEvaluations: 0 }, "maxEvaluations must be 1 or more, but is 0"],
    [{ initialRadius: 0 }, "initialRadius must be finite and positive, but is 0"],
    [{ scale: [1] }, "scale has 1 entries for 2 unknowns"],
    [{ scale: [1, -2] }, "scale[1] must be finite and positive, but is -2"],
    [{ residual: () => 1 }, "residual(x0) must be an array"],
    [{ residual: () => [0, Infinity] }, "residual(x0)[1] is Infinity, not a finite number"],
    [{ residual: () => [1.7e308, 1.7e308] }, "the norm of residual(x0) overflows"],
    [
      { residual: ([a]) => (a === -1.2 ? [1, 1] : [1]) },
      "residual(x) has 1 entries, but had 2 at x0",
    ],
    [{ jacobian: () => ({ value: [], jacobian: [] }) }, "jacobian(x) must be an array"],
    [{ jacobian: () => [1, 2] }, "jacobian(x)[0] must be an array"],
    [{ jacobian: () => [[1, 2]] }, "jacobian(x) has 1 rows for 2 residuals"],
    [{ jacobian: () => [[1, 2], [3]] }, "jacobian(x)[1] has 1 entries for 2 unknowns"],
    [
      {
        jacobian: () => [
          [1, 2],
          [NaN, 4],
        ],
      },
      "jacobian(x)[1][0] is NaN, not a finite number",
    ],
  ])("names the cause: $1", ([change, message]) => {
    expect(() => solve({ ...ROSENBROCK, ...change })).toThrow(`${name}: ${message}`);
  });
});

describe("lmder's own tolerances", () => {
  const inconsistent = {
    residual: ([x]) => [x * x - 1, x - 3],
    jacobian: ([x]) => [[2 * x], [1]],
    x0: [5],
  };

  test.for(["ftol", "gtol"])("a looser %s ends sooner", (option) => {
    const loose = lmder({ ...inconsistent, [option]: 0.01 });
    expect(loose.status).toBe(`converged-${option}`);
    expect(loose.iterations).toBeLessThan(lmder(inconsistent).iterations);
    expect(() => lmder({ ...inconsistent, [option]: NaN })).toThrow(`lmder: ${option} must be`);
  });

  test("says so when ftol is beyond double precision", () => {
    expect(lmder({ ...inconsistent, ftol: 0, xtol: 0 }).status).toBe("ftol-too-small");
  });
});

test("lmder adjusts a bundle, which is free to move and turn, from a sparse Jacobian", () => {
  const { converged, residualNorm, jacobianEvaluations } = lmder(bundle(8, 500));
  expect([converged, residualNorm < 1e-9, jacobianEvaluations < 15]).toEqual([true, true, true]);
});

test("each solver refuses the shapes that it cannot solve", () => {
  expect(() => lmder({ ...ROSENBROCK, residual: () => [1] })).toThrow(
    "lmder: 1 residuals are too few to determine 2 unknowns",
  );
  expect(() => hybrj({ ...ROSENBROCK, residual: () => [1, 2, 3] })).toThrow(
    "hybrj: there are 3 residuals for 2 unknowns, but it needs as many of each",
  );
});
