// `npm run example -- sobolev-one-shot`: One-shot drag reduction with Sobolev smoothing, after Dick, Gauger and Schmidt.
import { factorise, reverseAccumulation } from "adgen/solvers";
import { historyPanel, savePlot } from "../../plot.js";
import { startTable } from "../../table.js";
import { floorPositions, makeMesh, metricsOf, pointsAbove } from "../bump-mesh.js";
import { floorPanel, machPanel } from "../bump-plot.js";
import { check, checkThat, differences, relativeError } from "../checks.js";
import { dot, unitVectors } from "../vectors.js";
import { hicksHenne } from "../curves.js";
import { floorForce, freeStream, steadyFlow } from "../euler.js";
import { stepAdjoint } from "./model.ad.js";
import { step, surface } from "./model.js";
import { type Method, optimise, start } from "./optimise.js";
import { applySobolev, sobolevMatrix } from "./sobolev.js";

const SOBOLEV = { mass: 1, stiffness: 0.0625, identity: 0 };
const ONE_SHOT: Method = { weights: SOBOLEV, held: "area", piggybackSteps: 10, cap: 5e-4 };
const RUNS: Record<string, Method & { updates: number }> = {
  "one-shot": { ...ONE_SHOT, updates: 100 },
  "one-shot, B = I": { ...ONE_SHOT, weights: { mass: 0, stiffness: 0, identity: 1 }, updates: 100 },
  converged: { ...ONE_SHOT, piggybackSteps: 10_000, cap: 5e-3, updates: 10 },
  "one-shot, lift held": { ...ONE_SHOT, held: "lift", updates: 100 },
};

const mesh = makeMesh(30, 10);
const channel = { mesh, mach: 0.85 };

function simulate(design: number[]): { drag: number; iterations: number } {
  const metrics = metricsOf(pointsAbove(surface(design, mesh), mesh), mesh);
  const { state, iterations } = steadyFlow(metrics, channel);
  return { drag: floorForce(state, metrics, mesh).drag, iterations };
}

function checkGradient(design: number[], gradient: number[]): void {
  const accumulated = reverseAccumulation({
    step: (state, at) => step(state, at, channel, "drag"),
    stepAdjoint: (d, state, at) => stepAdjoint(d, state, at, channel, "drag"),
    state: freeStream(channel),
    design,
    tolerance: 1e-12,
  });
  check("piggyback against reverse accumulation", gradient, accumulated.gradient, 1e-8);
  const expected = differences((at) => simulate(at).drag, design, 1e-6, [0, 3]);
  check("and against differences", [gradient[0], gradient[3]], expected, 1e-5);
}

function checkMatrix(design: number[]): void {
  const xs = floorPositions(mesh);
  const matrix = sobolevMatrix(design, mesh, SOBOLEV);
  const bumps = unitVectors(design.length).map((unit) => xs.map((x) => hicksHenne(unit, x - 1)));
  const explicit = bumps.flatMap((a) => bumps.map((b) => dot(b, applySobolev(a, xs, SOBOLEV))));
  check(
    "B from tangents and adjoints against the explicit product",
    matrix.flat(),
    explicit,
    1e-13,
  );
  const mirrored = matrix.flatMap((row, i) => row.map((_, j) => matrix[j][i]));
  check("and against its transpose", matrix.flat(), mirrored, 1e-13);
  // The last entry of a leading block's inverse is the ratio of two leading minors.
  const ratios = matrix.map((_, k) => {
    const block = matrix.slice(0, k + 1).map((row) => row.slice(0, k + 1));
    return factorise(block).solve(unitVectors(k + 1)[k])[k];
  });
  checkThat("its leading minors are positive", Math.min(...ratios) > 0);
}

/** The error of smoothing cos 2πs on so many elements. */
function smoothingError(elements: number): number {
  const xs = Array.from({ length: elements + 1 }, (_, k) => k / elements);
  const wave = xs.map((s) => Math.cos(2 * Math.PI * s));
  const matrix = unitVectors(xs.length).map((unit) => applySobolev(unit, xs, SOBOLEV));
  const smoothed = factorise(matrix).solve(applySobolev(wave, xs, { ...SOBOLEV, stiffness: 0 }));
  const factor = 1 / (SOBOLEV.mass + SOBOLEV.stiffness * (2 * Math.PI) ** 2);
  return relativeError(
    smoothed,
    wave.map((it) => factor * it),
  );
}

const first = start(channel);
checkGradient(first.design, first.drag.gradient);
checkMatrix(first.design);
const order = Math.log2(smoothingError(20) / smoothingError(40));
checkThat(
  `smoothing scales a cosine as it should, to order ${order.toFixed(2)}`,
  Math.abs(order - 2) < 0.05,
);

const { iterations } = simulate(first.design);
console.log(
  `\nA flow solve takes ${iterations} iterations. Published for one-shot: 4.08 solves, in iterations.\n`,
);
const printRow = startTable("method".padEnd(20), "update", "     drag", "   drift", "flow solves");
const runs = Object.entries(RUNS).map(([name, { updates, ...method }]) => {
  const iterates = Array.from(optimise(first, channel, method, updates), (at, update) => {
    const solves = (at.adjointEvaluations / iterations).toFixed(2);
    if (update % (updates / 5) === 0)
      printRow(name, update, at.drag.toExponential(4), at.drift.toExponential(1), solves);
    return at;
  });
  const last = iterates[updates];
  printRow(name, "steady", simulate(last.design).drag.toExponential(4));
  return { name, iterates, last };
});

const floors = Object.fromEntries(runs.map(({ name, last }) => [name, surface(last.design, mesh)]));
const drags = Object.fromEntries(
  runs.map(({ name, iterates }) => [name, iterates.map((it) => it.drag)]),
);
const file = await savePlot("sobolev-one-shot", {
  title: "The bump of least drag at Mach 0.85",
  panels: [
    machPanel(runs[0].last.state, pointsAbove(floors["one-shot"], mesh), mesh),
    floorPanel("Floor", { ...floors, start: surface(first.design, mesh) }, mesh),
    historyPanel("Drag", drags),
  ],
});
console.log(`\nWrote ${file}`);
