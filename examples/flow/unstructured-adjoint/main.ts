// `npm run example -- unstructured-adjoint`: Kim and Nakahashi's discrete adjoint, with limiter, LU-SGS and mesh motion.
import { peakTapeSize, releaseTape } from "adgen/runtime";
import { savePlot } from "../../plot.js";
import { startTable } from "../../table.js";
import { cpuSeconds } from "../../timing.js";
import { makeMesh } from "../bump-mesh.js";
import { machPanel } from "../bump-plot.js";
import { anyDirection, check, differences, printFigures, relativeError } from "../checks.js";
import { dot } from "../vectors.js";
import { freeStream } from "../euler.js";
import { liftGrad, liftTangent } from "./model.ad.js";
import { lift, steadyState } from "./model.js";
import { movedPointsAdjoint, movedPointsTangent } from "./springs.ad.js";
import { movedPoints } from "./springs.js";

const BUMPS = 10;
const DIFFERENCED = [2, 7, BUMPS];

const mesh = makeMesh(30, 10);
const channel = { mesh, mach: 0.5 };
const design = new Array<number>(BUMPS + 1).fill(0);
const points = movedPoints(design, mesh);

const printRow = startTable("computation               ", "seconds", "tape, kB");
function measure<T>(name: string, task: () => T): T {
  releaseTape();
  const start = cpuSeconds();
  const result = task();
  printRow(name, (cpuSeconds() - start).toFixed(1), Math.round(peakTapeSize() / 1e3));
  return result;
}
const state = measure("flow", () => steadyState(freeStream(channel), points, channel));
const stored = measure("adjoint, fluxes stored", () => liftGrad(points, state, channel, false));
const recomputed = measure("adjoint, fluxes recomputed", () =>
  liftGrad(points, state, channel, true),
);

/** The gradient by the design, if only the lowest rows of nodes count as moving. */
function gradientThrough(rows: number): number[] {
  const weights = stored.grad.points.slice().fill(0, 2 * rows * mesh.columns);
  const d = { design: design.map(() => 0), return: weights };
  movedPointsAdjoint(d, design, mesh);
  return d.design;
}
const gradient = gradientThrough(mesh.rows);

console.log();
check("recomputed against stored", recomputed.grad.points, stored.grad.points, 1e-12);
const motion = { design: anyDirection(design.length), return: new Float64Array(points.length) };
movedPointsTangent(motion, design, mesh);
const along = { points: motion.return, return: 0 };
liftTangent(along, points, state, channel, false);
check("the adjoint against the tangent", [dot(gradient, motion.design)], [along.return], 1e-8);
const liftAt = (at: number[]): number => lift(movedPoints(at, mesh), state, channel, false);
const expected = differences(liftAt, design, 1e-5, DIFFERENCED);
const sample = (all: number[]): number[] => DIFFERENCED.map((k) => all[k]);
check("and against differences (published: 1.4e-3)", sample(gradient), expected, 1e-5);

const gradients = {
  "all nodes": gradient,
  "three layers": gradientThrough(3),
  "wall only": gradientThrough(1),
};
const rows = Object.entries(gradients).map(([name, found]) => [
  name,
  [...sample(found), relativeError(found.slice(0, BUMPS), gradient.slice(0, BUMPS))],
]);
printFigures(
  `Gradient of the lift ${stored.value.toPrecision(6)}`,
  ["bump 3", "bump 8", "translation", "error of bumps"],
  { differences: expected, ...Object.fromEntries(rows) },
);
console.log(
  "Published, in viscous flow: the wall alone is entirely wrong, and a few layers keep the",
);
console.log("trend for bumps but not for a translation.");

const file = await savePlot("unstructured-adjoint", {
  title: "The lift on a bump at Mach 0.5, and its gradient",
  panels: [
    machPanel(state, points, mesh),
    {
      title: "Gradient, by the nodes that count as moving",
      x: { title: "bump", whole: true },
      y: { title: "" },
      series: Object.entries(gradients).map(([name, found]) => ({
        name,
        style: "line",
        points: found.slice(0, BUMPS).map((slope, k) => [k + 1, slope]),
      })),
    },
  ],
});
console.log(`\nWrote ${file}`);
