// A small version of each example of docs/examples/design-examples.md.
import { describe, expect, test } from "vitest";
import { piggyback } from "../../src/solvers/index.js";
import { expectGradient, loadExample } from "./support.js";

const distance = (a, b) => Math.hypot(...a.map((it, k) => it - b[k]));

describe("poisson-control", async () => {
  const { makeMesh, unrolled, STRATEGIES, initialDesign, optimise } = await loadExample(
    "control/poisson-control",
    "mesh",
    "model",
    "strategies",
  );
  const mesh = makeMesh(4);
  const design = initialDesign(mesh);

  test.for(Object.keys(STRATEGIES))("%s gives the gradient", (name) => {
    const { gradient } = STRATEGIES[name](design, mesh, 1e-12);
    expectGradient(gradient, (u) => unrolled(u, mesh, 1e-12), design);
  });

  test.for([1e-3, 1e-12])(
    "reverse accumulation takes 2 steps at a tolerance of %s",
    (tolerance) => {
      expect(STRATEGIES["reverse accumulation"](design, mesh, tolerance).adjointEvaluations).toBe(
        2,
      );
    },
  );

  test("all strategies reach one optimum, on which a bound binds", () => {
    const [first, ...others] = Object.values(STRATEGIES).map((it) => optimise(it, mesh, 1e-9));
    expect(first.objective).toBeLessThan(first.history[0] / 2);
    expect(Math.max(...first.design)).toBe(1);
    for (const { objective } of others) expect(objective / first.objective).toBeCloseTo(1, 5);
  });
});

describe("bratu-one-shot", async () => {
  const { step, stepAdjoint, start, simulate, optimise, optimiseNested } = await loadExample(
    "control/bratu-one-shot",
    "model",
    "model.ad",
    "experiment",
  );
  const n = 8;

  test("piggyback iteration gives the gradient of the converged objective", () => {
    const converged = (design) => {
      const { state } = start(n);
      for (let k = 0; k < 3000; k++) step(state, design);
      return step(state, design);
    };
    const { gradient, design } = piggyback({ stepAdjoint, ...start(n) });
    expectGradient(gradient, converged, design);
  });

  test.for(["plain", "Hamdi–Griewank"])(
    "%s finds the nested optimum within the published retardation",
    (method) => {
      const [result, nested] = [optimise(n, method), optimiseNested(n)];
      expect(result.status).toBe("converged");
      expect(distance(result.design, nested.design)).toBeLessThan(1e-4);
      expect(result.objective).toBeCloseTo(nested.objective, 4);
      expect(result.adjointEvaluations / simulate(n).iterations).toBeLessThanOrEqual(4.6);
    },
  );
});

describe("primal-dual", async () => {
  const { measure, misfit, direct, SPLITTINGS, startFields, recover } = await loadExample(
    "control/primal-dual",
    "data",
    "model",
    "splittings",
    "recover",
  );
  const data = measure(26);
  const { side, edges, measured, weight } = data;

  test.for(Object.keys(SPLITTINGS))("at a fixed c, %s tends to the gradient", (name) => {
    const objective = ([c]) =>
      edges.reduce((sum, edge, i) => {
        const u = [...edge];
        direct(c, side)(u, new Array(u.length).fill(0));
        return sum + misfit(u, measured[i], weight, side);
      }, 0);
    const gradientAt = startFields(data);
    const passes = name === "direct" ? 1 : 3000;
    const estimates = Array.from({ length: passes }, () => gradientAt(2, SPLITTINGS[name]));
    expectGradient(estimates.slice(-1), objective, [2]);
  });

  test.for([
    ["Jacobi", 4000],
    ["Gauss–Seidel", 2000],
  ])("%s recovers c within 0.02, where direct solves would stop too", ([name, steps]) => {
    const c = recover(data, SPLITTINGS[name], steps).at(-1);
    expect(Math.abs(c - 1)).toBeLessThan(0.02);
    const [below, above] = [c - 1e-3, c + 1e-3].map((it) => startFields(data)(it, direct));
    expect([Math.sign(below), Math.sign(above)]).toEqual([-1, 1]);
  });
});

describe("flow-topology", async () => {
  const { makeLattice, step, settle, stepGrad, stepHvp, settleGrad, optimise } = await loadExample(
    "flow/flow-topology",
    "lattice",
    "model",
    "model.ad",
    "optimise",
  );
  const [columns, rows] = [20, 25];
  const lattice = makeLattice(columns, rows);
  const { state, design, converged, history } = optimise(lattice, "gradient");
  const grey = design.map((porosity) => 0.1 + 0.8 * porosity);
  const oneStep = (at) => stepGrad(state.slice(), at, lattice).grad.design;

  test("the one-step gradient and its derivative are right", () => {
    expectGradient(oneStep(grey), (at) => step(state.slice(), at, lattice), grey);
    const { hvp } = stepHvp({ design: grey.map(() => 1) }, state.slice(), grey, lattice);
    expectGradient(hvp.design, (at) => oneStep(at).reduce((sum, it) => sum + it), grey);
  });

  test("the checkpointed gradient is right", () => {
    const steady = settleGrad(state, grey, lattice, 400).grad.design;
    expectGradient(steady, (at) => settle(state, at, lattice, 400), grey);
  });

  test("the design is a symmetric channel that narrows, and fills half of the square", () => {
    const at = (column, row) => design[row * (columns - 2) + column];
    const widthAt = (column) =>
      design.filter((_, n) => n % (columns - 2) === column).reduce((a, b) => a + b);
    const mirrored = design.map((_, n) =>
      at(n % (columns - 2), rows - 3 - Math.floor(n / (columns - 2))),
    );
    expect(converged).toBe(true);
    expect(design.reduce((a, b) => a + b) / design.length).toBeCloseTo(0.5, 6);
    expect(distance(design, mirrored)).toBeLessThan(1e-6);
    expect(widthAt(columns - 4)).toBeLessThan(0.7 * widthAt(1));
    expect(at(8, 11) - at(8, 0)).toBeGreaterThan(0.7);
  });

  test("Newton steps lead to the same design, in under half as many", () => {
    const newton = optimise(lattice, "Newton");
    expect(newton.converged).toBe(true);
    expect(distance(newton.design, design) / Math.hypot(...design)).toBeLessThan(0.01);
    expect(newton.history.length).toBeLessThan(history.length / 2);
  });
});

describe("shadowing", async () => {
  const { CASES, setUp, simulate, optimise, meanSize, stepAdjoint } = await loadExample(
    "control/shadowing",
    "experiment",
    "model",
    "shadow.ad",
  );

  describe.for(CASES)("$oscillator", (which) => {
    const { problem, simulation } = setUp(which, 500);

    test("the adjoint gives the gradient of the converged objective", () => {
      const design = [(which.firstDesign + which.bestDesign) / 2];
      const { gradient } = piggyback({
        stepAdjoint: (d, y, u) => stepAdjoint(d, y, u, problem),
        state: problem.reference,
        design,
      });
      const objective = ([u]) =>
        (meanSize(simulate(problem, u, 1e-10).trajectory) - problem.target) ** 2 / 2;
      expectGradient(gradient, objective, design, 1e-4);
    });

    test("one-shot reaches the design, and a longer horizon adds few iterations", () => {
      const longer = setUp(which, 1000);
      const [short, long] = [problem, longer.problem].map((it) => optimise(which, it));
      for (const result of [short, long]) {
        expect(result).toMatchObject({
          converged: true,
          design: [expect.closeTo(which.bestDesign, 4)],
        });
      }
      expect(long.iterations).toBeLessThan(1.25 * short.iterations);
      expect(longer.simulation.iterations).toBeLessThan(1.25 * simulation.iterations);
    });
  });
});
