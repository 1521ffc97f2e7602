// `npm run example -- steady-reverse`: Mohammadi's reverse mode at a steady state, for inverse design.
import { peakTapeSize, releaseTape } from "adgen/runtime";
import { historyPanel, savePlot } from "../../plot.js";
import { startTable } from "../../table.js";
import { cpuSeconds } from "../../timing.js";
import { bump, makeMesh, metricsOf } from "../bump-mesh.js";
import { floorPanel, machNumbers, machPanel } from "../bump-plot.js";
import { anyDirection, check, checkThat, differences, printFigures } from "../checks.js";
import { dot } from "../vectors.js";
import { pressureCoefficients, steadyFlow } from "../euler.js";
import { KARMAN, reichardt } from "../wall-law.js";
import { descend, floorOf, oneStepGradient, roughness, setUp } from "./design.js";
import type { Problem } from "./model.js";
import { decayGrad, frictionVelocityGrad, polynomialGrad } from "./oracles.ad.js";
import {
  checkpointedGrad,
  naiveGrad,
  perCallGrad,
  steadyGrad,
  steadyTangent,
} from "./strategies.ad.js";
import { naive } from "./strategies.js";

const RUNS = {
  smoothed: { smoothing: 0.01, stepSize: 0.5 },
  unsmoothed: { smoothing: 0, stepSize: 0.5 },
  "unsmoothed, short steps": { smoothing: 0, stepSize: 0.1 },
};
const DESIGN_STEPS = 10;

function checkOracles(): void {
  check("the polynomial against 1 + 6x", [polynomialGrad(2).grad.x], [13], 1e-14);
  check(
    "the decay against its formula",
    [decayGrad(-3, 2, 0.1, 20).grad.start],
    [-(0.8 ** 20)],
    1e-13,
  );
  const { value, grad } = frictionVelocityGrad(1, 0.01, 1e-5);
  const y = (0.01 * value) / 1e-5;
  const slope =
    (2.5 * KARMAN) / (1 + KARMAN * y) +
    (7.8 / 11) * (Math.exp(-y / 11) - (1 - 0.33 * y) * Math.exp(-0.33 * y));
  check("the wall law against its formula", [grad.speed], [1 / (reichardt(y) + y * slope)], 1e-11);
}

function printFlow(problem: Problem): void {
  const figures = (mach: number): number[] => {
    const channel = { mesh: problem.mesh, mach };
    const { state, iterations } = steadyFlow(metricsOf(problem.points, problem.mesh), channel);
    const lowest = Math.min(...pressureCoefficients(state, channel));
    return [Math.max(...machNumbers(state)), lowest, iterations];
  };
  const rows = {
    "Mach 0.85": figures(0.85),
    "  reference": [1.1665, -0.6663, 1160],
    "Mach 0.5": figures(0.5),
    "  reference ": [0.5784, -0.5357],
  };
  printFigures("The flow", ["highest Mach", "lowest Cp", "iterations"], rows, 5);
}

function compareStrategies(problem: Problem): void {
  const design = problem.controls.map(() => 0);
  const { state, iterations } = steadyFlow(metricsOf(problem.points, problem.mesh), problem);
  console.log(`On 15 × 5 cells the flow takes ${iterations} iterations (reference: 562).\n`);
  const printRow = startTable("strategy    ", "iterations", "tape, kB", "seconds");
  const strategies = {
    naive: naiveGrad,
    checkpointed: checkpointedGrad,
    steady: steadyGrad,
    "per call": perCallGrad,
  };
  const runs = Object.entries(strategies).map(([name, gradientOf]) => {
    const [short, long] = [iterations, 2 * iterations].map((count) => {
      releaseTape();
      const start = cpuSeconds();
      const gradient = gradientOf(design, problem, count).grad.design;
      printRow(name, count, Math.round(peakTapeSize() / 1e3), (cpuSeconds() - start).toFixed(1));
      return { gradient, tape: peakTapeSize() };
    });
    return { name, gradient: long.gradient, growth: long.tape / short.tape };
  });
  console.log();
  const { gradient } = oneStepGradient(design, state, problem, 10 * iterations);
  for (const run of runs)
    check(`${run.name} against the one-step adjoint`, run.gradient, gradient, 1e-8);
  const cost = (at: number[]): number => naive(at, problem, 2 * iterations);
  check("that against differences", gradient, differences(cost, design, 1e-6), 1e-5);
  const d = { design: anyDirection(design.length), return: 0 };
  steadyTangent(d, design, problem, iterations);
  check("and against the tangent", [dot(gradient, d.design)], [d.return], 1e-8);
  checkThat("the steady tape does not grow with the iterations", runs[2].growth === 1);
}

checkOracles();
const problem = setUp(makeMesh(30, 10));
const { mesh } = problem;
printFlow(problem);
compareStrategies(setUp(makeMesh(15, 5)));

console.log();
const printRow = startTable("descent".padEnd(24), "step", "   cost", "roughness");
const runs = Object.entries(RUNS).map(([name, { smoothing, stepSize }]) => ({
  name,
  designs: Array.from(
    descend({ ...problem, smoothing }, stepSize, DESIGN_STEPS),
    (design, step) => {
      const figures = [design.cost, roughness(design.points, mesh)];
      if (step % 2 === 0) printRow(name, step, ...figures.map((it) => it.toExponential(2)));
      return design;
    },
  ),
}));
const smoothed = runs[0].designs;
const fall = (step: number): string => (smoothed[0].cost / smoothed[step].cost).toFixed(0);
console.log(
  `\nSmoothed, the cost falls ${fall(4)} times in 4 steps (published: 100 on an airfoil).`,
);

const last = smoothed[DESIGN_STEPS];
const floors = Object.fromEntries(
  runs.map(({ name, designs }) => [name, floorOf(designs[DESIGN_STEPS].points, mesh)]),
);
const costs = Object.fromEntries(
  runs.map(({ name, designs }) => [name, designs.map((it) => it.cost)]),
);
const file = await savePlot("steady-reverse", {
  title: "A bump recovered from its pressure at Mach 0.85",
  panels: [
    machPanel(last.state, last.points, mesh),
    floorPanel("Floor", { ...floors, target: bump(0.04, mesh) }, mesh),
    historyPanel("Cost", costs, true),
  ],
});
console.log(`Wrote ${file}`);
