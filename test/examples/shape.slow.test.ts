// Each example of examples/shape: its starting values, its gradient and the outcome of a short run.
import path from "node:path";
import { describe, expect, test } from "vitest";
import { sourcesToDifferentiate } from "../../examples/catalogue.js";
import { inner, largest, moved, zeros } from "../../examples/shape/kit/vectors.js";
import { Batch } from "../support/fixtures.js";
import { Modules, ROOT } from "../support/load.js";
import { expectGradient } from "./support.js";

const fileOf = (name: string) => path.join(ROOT, "examples/shape", `${name}.ts`);
const mainOf = (example: string) => fileOf(`${example}/main`);
const EXAMPLES = [
  "cellular-composite",
  "extension-operator",
  "p-laplace",
  "interface-identification",
  "crack-growth",
  "fracture-design",
];

// One batch, so that the kit is compiled once.
const batch = new Batch(sourcesToDifferentiate(...EXAMPLES.map(mainOf)));
async function load(example: string, ...files: string[]) {
  const modules = new Modules(await batch.outputs(sourcesToDifferentiate(mainOf(example))));
  const all = [...files, "../kit/mesh"];
  return Object.assign({}, ...all.map((file) => modules.load(fileOf(`${example}/${file}`))));
}

const uneven = (like: number[]) => like.map((_, k) => Math.sin(k * k + 1));

function expectTangent(tangent: number, gradient: number[], direction: number[]) {
  expect(tangent / inner(gradient, direction)).toBeCloseTo(1, 10);
}

describe("cellular-composite", () => {
  const loaded = () =>
    load("cellular-composite", "model", "model.ad", "optimise", "../kit/elasticity");

  test("starts from the reference values", async () => {
    const { makeComposite, objective, storedEnergy } = await loaded();
    const composite = makeComposite(1);
    expect(objective(composite.points, composite)).toBeCloseTo(1.772185, 6);
    expect(storedEnergy(composite.points, composite)).toBeCloseTo(0.01052422, 8);
  });

  test("has the gradient", async () => {
    const { makeComposite, objective, objectiveGrad, objectiveTangent } = await loaded();
    const composite = makeComposite(1, 2);
    const gradient = objectiveGrad(composite.points, composite).grad.points;
    expectGradient(gradient, (points) => objective(points, composite), composite.points, 1e-6);
    const d = { points: uneven(gradient), return: 0 };
    objectiveTangent(d, composite.points, composite);
    expectTangent(d.return, gradient, d.points);
  });

  test("descends with a tight bound, and ruins the mesh with a loose one", async () => {
    const { makeComposite, optimise } = await loaded();
    const composite = makeComposite(1, 2);
    const values = [...optimise(composite, 0.001, 8)].map((it) => it.objective);
    expect(values).toHaveLength(9);
    values.slice(1).forEach((value, k) => expect(value).toBeLessThan(values[k]));
    expect([...optimise(composite, 1, 8)].length).toBeLessThan(9);
  });
});

describe("extension-operator", () => {
  const loaded = () =>
    load(
      "extension-operator",
      "model",
      "model.ad",
      "optimise",
      "../kit/channel",
      "../kit/navier-stokes",
    );

  test("lowers the reference dissipation, and has the gradient through both solves", async () => {
    const it = await loaded();
    const channel = it.makeChannel(7, 0.03, 1);
    const dissipationOf = ({ flow, points }) => it.dissipation(flow, points, channel.flow);
    const first = it.firstIterate(channel);
    expect(dissipationOf(first)).toBeCloseTo(0.6170315, 7);
    const last = it.optimise(channel, first, { rounds: 2, stepsPerRound: 3, onStep: () => {} });
    expect(dissipationOf(last)).toBeLessThan(0.56);
    expect(it.smallestAngle(last.points, channel.triangles)).toBeGreaterThan(0);

    const rest = [[0.1, -0.2, 0.3], channel, last];
    const { design } = last;
    const gradient = it.lagrangianGrad(design, ...rest).grad.design;
    const along = (field) => (x) => it.lagrangian({ ...design, [field]: x }, ...rest);
    expectGradient(gradient.traction, along("traction"), design.traction);
    // The slope in η is so small that rounding would swamp a shorter step.
    expectGradient(gradient.eta, along("eta"), design.eta, 1e-3);
    const d = { design: { traction: uneven(design.traction), eta: uneven(design.eta) }, return: 0 };
    it.lagrangianTangent(d, design, ...rest);
    expectTangent(
      d.return,
      [...gradient.traction, ...gradient.eta],
      [...d.design.traction, ...d.design.eta],
    );
  });
});

describe("p-laplace", () => {
  test("takes the reference step within the constraints, and has the gradient", async () => {
    const it = await load("p-laplace", "model", "model.ad", "optimise", "../kit/channel");
    const channel = it.makeChannel(10, 0.02, 1);
    const [first, next] = it.optimise(channel, 1);
    expect(first.objective).toBeCloseTo(0.5342495, 7);
    expect(next.objective).toBeCloseTo(0.4635, 4);
    expect(largest(it.geometricDefect(next.points, channel))).toBeLessThan(1e-10);

    const rest = [channel.flow, next.state];
    const gradient = it.objectiveGrad(next.points, ...rest).grad.points;
    expectGradient(gradient, (points) => it.objective(points, ...rest), next.points);
    const d = { points: uneven(gradient), return: 0 };
    it.objectiveTangent(d, next.points, ...rest);
    expectTangent(d.return, gradient, d.points);
  });
});

describe("interface-identification", () => {
  const loaded = () =>
    load("interface-identification", "model", "model.ad", "survey", "relax", "sharpen");

  test("has the reference concentration and noise", async () => {
    const { makeSurvey, loadInside, trueLevelSet, concentration, misfit } = await loaded();
    const survey = makeSurvey(30);
    const truth = loadInside(trueLevelSet(survey.transport), survey.transport);
    expect(largest(concentration(truth, survey))).toBeCloseTo(0.46065, 5);
    expect(misfit(truth, survey)).toBeCloseTo(4.07e-4, 6);
  });

  test("has the gradients and the Hessian's products", async () => {
    const it = await loaded();
    const survey = it.makeSurvey(8);
    const source = uneven(survey.measured);
    const gradientAt = (x) => it.relaxedObjectiveGrad(x, survey).grad.source;
    expectGradient(gradientAt(source), (x) => it.relaxedObjective(x, survey), source);
    const v = source.toReversed();
    const product = it.relaxedObjectiveHvp({ source: v }, source, survey).hvp.source;
    expectGradient(product, (x) => inner(gradientAt(x), v), source);

    const patches = it.patchesOf(source, survey.transport);
    const still = zeros(2 * source.length);
    const gradient = it.shapeMisfitGrad(still, patches, survey).grad.shift;
    expectGradient(gradient, (shift) => it.shapeMisfit(shift, patches, survey), still);
    const d = { shift: uneven(still), return: 0 };
    it.shapeMisfitTangent(d, still, patches, survey);
    expectTangent(d.return, gradient, d.shift);
  });

  test("relaxes to a minimum within the bounds, and improves on rounding it", async () => {
    const { makeSurvey, relax, relaxedObjectiveGrad, rounded, sharpen } = await loaded();
    const survey = makeSurvey(10);
    const source = relax(survey);
    const slope = relaxedObjectiveGrad(source, survey).grad.source;
    const projected = moved(source, slope, -1).map((x) => Math.max(0, Math.min(1, x)));
    expect(largest(moved(projected, source, -1))).toBeLessThan(1e-9);
    const iterates = [...sharpen(rounded(source), survey, 30)];
    expect(iterates.at(-1).misfit).toBeLessThan(iterates[0].misfit / 2);
  });
});

describe("crack-growth", () => {
  const loaded = () => load("crack-growth", "model", "model.ad", "griffith", "grow", "remesh");

  test("has the reference release rate, the gradient and the reaction force", async () => {
    const it = await loaded();
    const specimen = it.specimenOf(it.notchedSquare(1));
    const { energy, rate } = it.releaseRate(specimen);
    expect(energy).toBeCloseTo(70408.9, 1);
    expect(rate).toBeCloseTo(131246.3, 0);

    const { points } = specimen;
    const { value, grad } = it.storedEnergyGrad(points, 2, specimen);
    expectGradient(grad.points, (x) => it.storedEnergy(x, 2, specimen), points, 1e-7);
    // The energy is quadratic in the lift.
    expect(grad.lift / value).toBeCloseTo(1, 10);
    const d = { points: uneven(points), lift: 0, return: 0 };
    it.storedEnergyTangent(d, points, 2, specimen);
    expectTangent(d.return, grad.points, d.points);
  });

  test("remeshes around a notch without changing the area", async () => {
    const { specimenOf, notchedSquare, meshAround, notchCurve, totalArea, smallestAngle } =
      await loaded();
    const first = specimenOf(notchedSquare(1));
    const { points, triangles } = meshAround(notchCurve(first), 1);
    expect(totalArea(points, triangles)).toBeCloseTo(totalArea(first.points, first.triangles), 5);
    expect(smallestAngle(points, triangles)).toBeGreaterThan(15);
  });

  test("rests below Griffith's load, and runs through the middle above it", async () => {
    const { specimenOf, notchedSquare, grow, isSeparated, tipOf, notchCurve } = await loaded();
    const stages = [...grow(specimenOf(notchedSquare(1)), [4e-3, 5.5e-3], 0.5)];
    expect(stages.find((it) => it.isAtRest).ligament).toBeGreaterThan(0.48);
    expect(isSeparated(stages.at(-1))).toBe(true);
    expect(tipOf(notchCurve(stages.at(-1).specimen))[1]).toBeCloseTo(0.5, 1);
  });
});

describe("fracture-design", () => {
  const loaded = () =>
    load(
      "fracture-design",
      "history",
      "history.ad",
      "waisted",
      "optimise",
      "level-set",
      "elastic",
      "../kit/contour",
    );

  test("has the reference slope, and undamaged nodes drift as the penalty predicts", async () => {
    const { makeCantilever, waisted, widening, simulate, objectiveNearGrad } = await loaded();
    const beam = makeCantilever(15);
    const design = waisted(beam);
    const states = [...simulate(design, 3e-4, beam)];
    const { grad } = objectiveNearGrad(design, 3e-4, beam, states);
    expect(inner(grad.design.points, widening(beam))).toBeCloseTo(-37.92528, 4);
    expect(Math.min(...states[0].damage)).toBeCloseTo(-7.5e-6, 7);
  });

  test("has the same gradient with checkpoints as with every step stored", async () => {
    const it = await loaded();
    const beam = it.makeCantilever(6, 24);
    const { points } = it.waisted(beam);
    const levelSet = it.atNodes(points, (x, y) => 0.09 - Math.hypot(x - 0.2, y - 0.01));
    const design = { points, levelSet };
    const states = [...it.simulate(design, 3.2e-4, beam)];
    expect(largest(states.at(-1).damage)).toBeGreaterThan(0.05);

    const gradient = it.objectiveGrad(design, 3.2e-4, beam).grad.design;
    // The solver starts from the step before, as it does in `objective`.
    const starts = [{ damage: zeros(levelSet.length) }, ...states];
    const stored = it.objectiveNearGrad(design, 3.2e-4, beam, starts).grad.design;
    for (const field of ["points", "levelSet"]) {
      expect(largest(moved(stored[field], gradient[field], -1))).toBeLessThan(
        1e-11 * largest(gradient[field]),
      );
      expectGradient(
        gradient[field],
        (x) => it.objective({ ...design, [field]: x }, 3.2e-4, beam),
        design[field],
        1e-6,
      );
    }
    const d = { design: { points: zeros(points.length), levelSet: uneven(levelSet) }, return: 0 };
    it.objectiveTangent(d, design, 3.2e-4, beam);
    expectTangent(d.return, gradient.levelSet, d.design.levelSet);
  });

  test("merges holes, and then survives a lift that cracks the stiffest design", async () => {
    const it = await loaded();
    const beam = it.makeCantilever(10, 2);
    const designs = [...it.stiffen(beam, 24)];
    const stiffest = designs.at(-1);
    expect(it.countParts(stiffest, beam)).toBeLessThan(it.countParts(designs[0], beam));
    const lifts = Array.from({ length: 20 }, (_, k) => 2.6e-4 + 1e-5 * k);
    const survived = it.lastWhole(stiffest, lifts, beam);
    expect(survived).toBeLessThan(lifts.at(-1));

    const search = it.toughen(stiffest, survived, 5e-6, beam);
    let [iterate, steps] = [search.next().value, 0];
    while (iterate.lift < survived + 9e-6 && steps++ < 10) iterate = search.next().value;
    expect(it.lastWhole(iterate.levelSet, lifts, beam)).toBeGreaterThan(survived);
    expect(it.materialArea(iterate.levelSet, beam)).toBeCloseTo(it.AREA, 5);
  });
});
