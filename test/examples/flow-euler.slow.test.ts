// Small versions of the examples that stand on the Euler solver.
import { describe, expect, test } from "vitest";
import { bump, makeMesh, metricsOf, pointsAbove } from "../../examples/flow/bump-mesh.js";
import { floorForce, floorPressures, freeStream, steadyFlow } from "../../examples/flow/euler.js";
import { expectGradient, loadExample } from "./support.js";

const mesh = makeMesh(12, 3);
const channel = { mesh, mach: 0.85 };

describe("steady-reverse", async () => {
  const { setUp, descend, oneStepGradient, naive, ...generated } = await loadExample(
    "flow/steady-reverse",
    "design",
    "strategies",
    "strategies.ad",
  );
  const problem = setUp(mesh);
  const design = problem.controls.map(() => 0);
  const cost = (at) => naive(at, problem, 600);

  test.for(["naive", "checkpointed", "steady", "perCall"])("%s gives the gradient", (name) => {
    expectGradient(generated[`${name}Grad`](design, problem, 600).grad.design, cost, design, 1e-6);
  });

  test("so does one step, reversed repeatedly", () => {
    const { state } = steadyFlow(metricsOf(problem.points, mesh), problem);
    expectGradient(oneStepGradient(design, state, problem, 2000).gradient, cost, design, 1e-6);
  });

  test("the cost falls by two orders", () => {
    const designs = [...descend(problem, 0.5, 10)];
    expect(designs[10].cost).toBeLessThan(designs[0].cost / 100);
  });
});

describe("sobolev-one-shot", async () => {
  const { start, optimise, surface } = await loadExample(
    "flow/sobolev-one-shot",
    "model",
    "optimise",
  );
  // Five bumps need five nodes.
  const wide = { mesh: makeMesh(21, 2), mach: 0.85 };
  const first = start(wide);
  const forces = (design) => {
    const metrics = metricsOf(pointsAbove(surface(design, wide.mesh), wide.mesh), wide.mesh);
    return floorForce(steadyFlow(metrics, wide, 1e-12).state, metrics, wide.mesh);
  };

  test.for(["drag", "lift"])("piggyback iteration gives the gradient of the %s", (force) => {
    expectGradient(first[force].gradient, (at) => forces(at)[force], first.design, 1e-6);
  });

  test("one-shot steps lower the steady drag at a constant area", () => {
    const weights = { mass: 1, stiffness: 0.0625, identity: 0 };
    const method = { weights, held: "area", piggybackSteps: 10, cap: 1e-3 };
    const { design, drift } = [...optimise(first, wide, method, 30)].at(-1);
    expect(forces(design).drag).toBeLessThan(0.8 * first.drag.objective);
    expect(drift).toBeCloseTo(0, 12);
  });
});

describe("multilevel-design", async () => {
  const example = await loadExample("flow/multilevel-design", "model", "solve", "design");
  const { flatChannel, solveFlow, solveAdjoint, cost, descend, CONVERGED, ONE_SHOT } = example;
  const flat = flatChannel(mesh);
  const flowOver = (floor) =>
    solveFlow(freeStream(flat), floor, flat, { ...CONVERGED, tolerance: 1e-13 }).state;
  const target = floorPressures(flowOver(bump(0.01, mesh)), mesh);

  test("the assembled transpose gives the gradient", () => {
    const floor = bump(0.02, mesh).map((it, k) => it + 0.002 * Math.sin(k));
    const state = flowOver(floor);
    const { gradient } = solveAdjoint(
      state.map(() => 0),
      { state, floor },
      target,
      flat,
    );
    expectGradient(gradient, (at) => cost(flowOver(at), target, flat), floor, 1e-6);
  });

  test("one-shot descent takes an order off the cost", () => {
    const designs = [
      ...descend(target, flat, { levels: [4, 2, 1, 2], effort: ONE_SHOT, steps: 8 }),
    ];
    expect(cost(flowOver(designs[8].floor), target, flat)).toBeLessThan(designs[0].cost / 10);
  });
});

describe("unstructured-adjoint", async () => {
  const { lift, liftGrad, steadyState, movedPoints, movedPointsAdjoint } = await loadExample(
    "flow/unstructured-adjoint",
    "model",
    "model.ad",
    "springs",
    "springs.ad",
  );
  const subsonic = { ...channel, mach: 0.5 };
  const design = [0, 0, 0, 0];
  const points = movedPoints(design, mesh);
  const state = steadyState(freeStream(subsonic), points, subsonic);

  test.for([false, true])("the gradient is right where recomputing is %s", (recomputes) => {
    const d = {
      design: [...design],
      return: liftGrad(points, state, subsonic, recomputes).grad.points,
    };
    movedPointsAdjoint(d, design, mesh);
    expectGradient(d.design, (at) => lift(movedPoints(at, mesh), state, subsonic, false), design);
  });

  test("the bump is sucked upwards", () => {
    expect(lift(points, state, subsonic, false)).toBeGreaterThan(0);
  });
});
