import path from "node:path";
import { describe, expect, test } from "vitest";
import { oneShot, piggyback, reverseAccumulation } from "../../src/solvers/index.js";
import { Batch } from "../support/fixtures.js";

const source = path.join(import.meta.dirname, "steps.ts");
const { original, derived } = await new Batch([source]).load(source);

const closeTo = (values, digits) => values.map((it) => expect.closeTo(it, digits));

const heron = {
  step: original.heron,
  stepAdjoint: derived.heronAdjoint,
  state: Float64Array.of(1),
  design: Float64Array.of(9),
};

/** Its optimum is uᵢ = (i + 1) / scaleᵢ. Frozen arguments show that none is written to. */
const relaxation = (rate, scale = [1, 1, 1]) => ({
  step: (state, design) => original.relax(state, design, rate, scale),
  stepAdjoint: (d, state, design) => derived.relaxAdjoint(d, state, design, rate, scale),
  state: Object.freeze([0, 0, 0]),
  design: Object.freeze([0.5, 0.5, 0.5]),
});

const plain = (options) => oneShot({ stepSize: 0.01, ...options });
const GRADIENTS = Object.entries({ reverseAccumulation, piggyback });
const OPTIMISERS = Object.entries({ plain, "Hamdi–Griewank": oneShot });

describe.for(GRADIENTS)("%s", ([, solve]) => {
  test("gives the state, multipliers and gradient, in the caller's kind of array", () => {
    expect(solve({ ...relaxation(0.9), tolerance: 1e-12 })).toMatchObject({
      converged: true,
      state: closeTo([0.5, 0.5, 0.5], 9),
      multipliers: closeTo([-10, -30, -50], 9),
      objective: expect.closeTo(8.75, 9),
      gradient: closeTo([-1, -3, -5], 9),
    });
    const { gradient } = solve(heron);
    expect(gradient).toBeInstanceOf(Float64Array);
    expect(gradient[0]).toBeCloseTo(1 / 3, 8);
  });

  test("converges the multipliers even if the state starts at its solution", () => {
    const result = solve({ ...relaxation(0.9), state: [0.5, 0.5, 0.5] });
    expect(result.gradient).toEqual(closeTo([-1, -3, -5], 6));
  });

  test("goes on from an earlier result", () => {
    const first = solve(relaxation(0.9));
    expect(first.adjointEvaluations).toBeGreaterThan(100);
    expect(solve({ ...relaxation(0.9), ...first }).adjointEvaluations).toBe(1);
  });
});

test("reverse accumulation through Newton's method takes two adjoint steps", () => {
  expect(reverseAccumulation(heron).adjointEvaluations).toBe(2);
});

test("reverse accumulation gives no gradient for a state that has not converged", () => {
  const { gradient } = reverseAccumulation({ ...relaxation(0.9), maxIterations: 5 });
  expect(gradient).toEqual([NaN, NaN, NaN]);
});

describe.for(OPTIMISERS)("one-shot, %s", ([, optimise]) => {
  test("finds the optimum", () => {
    expect(optimise(relaxation(0.9))).toMatchObject({
      status: "converged",
      design: closeTo([1, 2, 3], 6),
    });
  });

  test("keeps within the bounds, and ends on those that bind", () => {
    const [lower, upper] = [0.25, [0.75, 5, 2]];
    const options = relaxation(0.9, [1, 1, -1]);
    const tried = [];
    const stepAdjoint = (d, state, design) => {
      tried.push([...design]);
      return options.stepAdjoint(d, state, design);
    };
    expect(optimise({ ...options, stepAdjoint, lower, upper })).toMatchObject({
      status: "converged",
      design: [0.75, expect.closeTo(2, 6), 0.25],
      gradient: closeTo([-0.5, 0, 6.5], 6),
    });
    expect(tried.filter((u) => u.some((it, i) => it < lower || it > upper[i]))).toEqual([]);
  });

  test("lasts through a long run in which the bounds hold every variable", () => {
    const result = optimise({ ...relaxation(0.999), upper: 0.5 });
    expect(result).toMatchObject({ status: "converged", design: [0.5, 0.5, 0.5] });
  });

  test("moves on from a converged simulation", () => {
    const slow = relaxation(0.995);
    const simulated = piggyback({ ...slow, tolerance: 0 });
    const stepSize = optimise === plain ? 0.0005 : undefined;
    expect(optimise({ ...slow, ...simulated, stepSize }).design).toEqual(closeTo([1, 2, 3], 5));
  });
});

test("short design steps are not taken for convergence", () => {
  const crawl = { ...relaxation(0.5), stepSize: 1e-12, maxIterations: 1000 };
  const result = oneShot(crawl);
  expect(Math.max(result.stateResidual, result.adjointResidual)).toBeLessThan(1e-8);
  expect(result.status).toBe("too-many-iterations");
  expect(oneShot({ ...crawl, gradientTolerance: 6 }).status).toBe("converged");
});

test("BFGS copes with scales that no single step size suits", () => {
  const scaled = { ...relaxation(0.9, [1, 100, 0.01]), maxIterations: 5000, tolerance: 1e-7 };
  expect(oneShot(scaled)).toMatchObject({ converged: true, design: closeTo([1, 0.02, 300], 2) });
  expect(oneShot({ ...scaled, stepSize: 1e-4 }).status).toBe("diverged");
  expect(oneShot({ ...scaled, stepSize: 1e-6 }).status).toBe("too-many-iterations");
});

test("Hamdi and Griewank's method serves a solver that converges quadratically", () => {
  const { converged, design } = oneShot({ ...heron, lower: 0.1 });
  expect([converged, design[0]]).toEqual([true, expect.closeTo(4, 6)]);
});

describe.for([...GRADIENTS, ...OPTIMISERS])("the status of %s", ([, solve]) => {
  test("is diverged for a step that expands, at a finite iterate", () => {
    const result = solve(relaxation(1.05));
    expect(result).toMatchObject({ status: "diverged", converged: false });
    expect(result.state.every(Number.isFinite)).toBe(true);
  });

  test("is diverged for a step that leaves its domain", () => {
    const result = solve({ ...heron, design: Float64Array.of(-1), upper: -1 });
    expect(result).toMatchObject({ status: "diverged", state: Float64Array.of(1) });
  });

  test("is stalled for a step that cycles", () => {
    const { status } = solve({ ...relaxation(-1), lower: 0, upper: 1 });
    expect(status).toBe("stalled");
  });

  test("is too-many-iterations at the limit", () => {
    const result = solve({ ...relaxation(0.9), maxIterations: 7 });
    expect(result).toMatchObject({ status: "too-many-iterations", iterations: 7 });
  });

  test("is stopped on request, after a report of each iteration", () => {
    const reports = [];
    const result = solve({
      ...relaxation(0.9),
      onIteration: (progress) => reports.push(progress),
      shouldStop: ({ iteration }) => iteration === 3,
    });
    expect(reports.map(({ iteration }) => iteration)).toEqual([1, 2, 3]);
    const { design, objective, stateResidual, gradientNorm } = reports[2];
    expect(result).toMatchObject({
      status: "stopped",
      design,
      objective,
      stateResidual,
      gradientNorm,
    });
  });
});

test.for([
  [{ stepAdjoint: undefined }, "stepAdjoint must be a function"],
  [{ state: new Float32Array(3) }, "state must be a number[] or a Float64Array"],
  [{ design: [] }, "design is empty"],
  [{ state: [0, NaN, 0] }, "state[1] is NaN, not a finite number"],
  [{ multipliers: [0] }, "multipliers has 1 entries, but state has 3"],
  [{ lower: [0, 0] }, "lower has 2 entries, but design has 3"],
  [{ lower: 1 }, "design[0] is 0.5, outside its bounds 1 and Infinity"],
  [{ upper: NaN }, "design[0] is 0.5, outside its bounds -Infinity and NaN"],
  [{ stepSize: -1 }, "stepSize must be finite and positive, but is -1"],
  [{ tolerance: -1 }, "tolerance must be a finite number, 0 or more"],
  [{ gradientTolerance: NaN }, "gradientTolerance must be a finite number, 0 or more"],
  [{ maxIterations: 0 }, "maxIterations must be 1 or more, but is 0"],
  [{ design: [1] }, "the first step makes state[1] NaN, not a finite number"],
  [{ stepAdjoint: derived.withoutDesignAdjoint }, "stepAdjoint ignores d.design"],
  [{ stepAdjoint: derived.misnamedAdjoint }, "stepAdjoint wants d.u"],
  [
    { stepAdjoint: (d, y) => [d.state, d.design, y] },
    "stepAdjoint must advance the state in place",
  ],
  [
    { stepAdjoint: (d, y) => y.push(d.state[0], d.design[0]) },
    "stepAdjoint changed the state's length from 3 to 5",
  ],
])("wrong input is an error: %j", ([options, message]) => {
  expect(() => oneShot({ ...relaxation(0.9), ...options })).toThrow(`oneShot: ${message}`);
});

test("reverse accumulation needs the step itself", () => {
  expect(() => reverseAccumulation({ ...heron, step: undefined })).toThrow(
    "reverseAccumulation: step must be a function",
  );
});
