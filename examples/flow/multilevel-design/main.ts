// `npm run example -- multilevel-design`: Assembled flux Jacobians and multilevel descent, after Dervieux and others.
import { historyPanel, savePlot } from "../../plot.js";
import { startTable } from "../../table.js";
import { BLOCK } from "../blocks.js";
import { bump, makeMesh, metricsOf, pointsAbove } from "../bump-mesh.js";
import { floorPanel, machPanel } from "../bump-plot.js";
import { anyDirection, check, checkThat, differences, printFigures } from "../checks.js";
import { dot, unitVectors } from "../vectors.js";
import { floorPressures, freeStream, pressureCoefficients, steadyFlow } from "../euler.js";
import { descend, V_CYCLE } from "./design.js";
import { filter, prolong } from "./filter.js";
import { assemble, multiply, transpose } from "./matrix.js";
import { residualAdjoint, residualTangent } from "./model.ad.js";
import { cost } from "./model.js";
import { CONVERGED, flatChannel, ONE_SHOT, solveAdjoint, solveFlow } from "./solve.js";

const STEPS = 25;
const RUNS = {
  converged: { levels: V_CYCLE, effort: CONVERGED },
  "one-shot": { levels: V_CYCLE, effort: ONE_SHOT },
  "one-shot, finest level only": { levels: [1], effort: ONE_SHOT },
};

const mesh = makeMesh(30, 10);
const channel = flatChannel(mesh);
const flowOver = (height: number) => solveFlow(freeStream(channel), bump(height, mesh), channel);
const wanted = flowOver(0.01);
const target = floorPressures(wanted.state, mesh);

function printTranspiration(): void {
  const lowest = (state: Float64Array): number => Math.min(...pressureCoefficients(state, channel));
  const moved = (height: number) =>
    steadyFlow(metricsOf(pointsAbove(bump(height, mesh), mesh), mesh), channel);
  const rows = {
    transpiration: [0.01, 0.05].map((height) => lowest(flowOver(height).state)),
    "  reference": [-0.1246, -0.724],
    "moved mesh": [0.01, 0.05].map((height) => lowest(moved(height).state)),
    "  reference ": [-0.1235, -0.666],
  };
  printFigures("Lowest Cp", ["height 0.01", "height 0.05"], rows, 4);
}

function checkDerivatives(): void {
  const floor = bump(0.02, mesh);
  const { state } = flowOver(0.02);
  const matrix = assemble(state, floor, channel);
  const bytes = matrix.diagonal.byteLength + matrix.couplings.byteLength;
  checkThat(
    `${bytes / (8 * BLOCK)} blocks in ${bytes} bytes, as the edges predict`,
    bytes === 284_288,
  );

  const weights = Float64Array.from(anyDirection(state.length));
  const back = {
    state: new Float64Array(state.length),
    floor: floor.map(() => 0),
    return: weights.slice(),
  };
  residualAdjoint(back, state, floor, channel);
  check(
    "the assembled transpose against the adjoint",
    multiply(transpose(matrix), weights),
    back.state,
    1e-12,
  );
  const along = {
    state: weights.toReversed(),
    floor: anyDirection(floor.length),
    return: weights.slice(),
  };
  residualTangent(along, state, floor, channel);
  const product = dot(back.state, along.state) + dot(back.floor, along.floor);
  check("the adjoint against the tangent", [product], [dot(weights, along.return)], 1e-10);

  const multipliers = new Float64Array(state.length);
  const { gradient } = solveAdjoint(multipliers, { state, floor }, target, channel);
  const tight = { ...CONVERGED, tolerance: 1e-13 };
  const costAt = (at: number[]): number =>
    cost(solveFlow(state, at, channel, tight).state, target, channel);
  const which = [0.2, 0.4, 0.5, 0.6].map((share) => Math.round(share * floor.length));
  const expected = differences(costAt, floor, 1e-6, which);
  check(
    "the gradient against differences",
    which.map((k) => gradient[k]),
    expected,
    1e-5,
  );
}

/** A product of a matrix with its transpose is symmetric and positive semidefinite. */
function checkFilter(level: number): void {
  const size = mesh.columns - 2;
  const columns = unitVectors(Math.ceil(size / level)).map((unit) => prolong(unit, level, size));
  const rows = columns[0].map((_, i) => columns.map((column) => column[i]));
  const product = rows.flatMap((a) => rows.map((b) => dot(a, b)));
  const matrix = unitVectors(size).flatMap((unit) => filter(unit, level));
  check(`the filter of groups of ${level} against (LP)(LP)ᵀ`, matrix, product, 1e-14);
}

printTranspiration();
checkDerivatives();
new Set(V_CYCLE).forEach(checkFilter);

console.log(
  `\nA flow solve takes ${wanted.sweeps} sweeps. Published for one-shot design: 6 to 8 solves.\n`,
);
const printRow = startTable("descent".padEnd(28), "step", "   cost", "flow solves");
const runs = Object.entries(RUNS).map(([name, run]) => ({
  name,
  designs: Array.from(descend(target, channel, { ...run, steps: STEPS }), (design, step) => {
    const solves = (design.sweeps / wanted.sweeps).toFixed(1);
    if (step % 5 === 0) printRow(name, step, design.cost.toExponential(2), solves);
    return design;
  }),
}));

const floors = Object.fromEntries(runs.map(({ name, designs }) => [name, designs[STEPS].floor]));
const costs = Object.fromEntries(
  runs.map(({ name, designs }) => [name, designs.map((it) => it.cost)]),
);
const file = await savePlot("multilevel-design", {
  title: "A bump recovered from its pressure, on a mesh that stays flat",
  panels: [
    machPanel(runs[1].designs[STEPS].state, pointsAbove(bump(0, mesh), mesh), mesh),
    floorPanel("Floor", { ...floors, target: bump(0.01, mesh) }, mesh),
    historyPanel("Cost", costs, true),
  ],
});
console.log(`\nWrote ${file}`);
