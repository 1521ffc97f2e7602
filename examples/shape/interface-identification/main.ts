// `npm run example -- interface-identification`: The outline of a source is found from noisy measurements.
import { savePlot } from "../../plot.js";
import { startTable } from "../../table.js";
import { printSlope, readOptions } from "../kit/command.js";
import { countParts, zeroContour } from "../kit/contour.js";
import { meshPanel } from "../kit/panels.js";
import { loadOf } from "../kit/transport.js";
import { zeros } from "../kit/vectors.js";
import { shapeMisfitGrad } from "./model.ad.js";
import { misfit, shapeMisfit } from "./model.js";
import { relax } from "./relax.js";
import { type Iterate, rounded, sharpen } from "./sharpen.js";
import { loadInside, makeSurvey, patchesOf, trueLevelSet } from "./survey.js";

const survey = makeSurvey(30 * readOptions().refine);
const mesh = survey.transport;
const truth = trueLevelSet(mesh);
console.log(
  `${truth.length} nodes, of which ${truth.filter((it) => it > 0).length} are in the source\n`,
);

const printIteration = startTable("active-set iteration", "nodes at a bound");
let iterations = 0;
const relaxed = relax(survey, (held) => printIteration(++iterations, held));
console.log();

const start = rounded(relaxed);
const [patches, still] = [patchesOf(start, mesh), zeros(mesh.points.length)];
printSlope({
  f: (shift) => shapeMisfit(shift, patches, survey),
  at: still,
  gradient: shapeMisfitGrad(still, patches, survey).grad.shift,
});
console.log();

const printStep = startTable("shape step", "  misfit", "parts", "nodes on the wrong side");
const iterates: Iterate[] = [];
for (const iterate of sharpen(start, survey, 60)) {
  const { levelSet } = iterate;
  const step = iterates.push(iterate) - 1;
  const wrong = levelSet.filter((value, n) => value > 0 !== truth[n] > 0).length;
  if (step % 10 === 0)
    printStep(step, iterate.misfit.toExponential(3), countParts(levelSet, mesh), wrong);
}
console.log();

const last = iterates.at(-1)!;
const printSource = startTable("source   ", "  misfit", "reference");
printSource("relaxed", misfit(loadOf(relaxed, mesh), survey).toExponential(3), "1.243e-3");
printSource("rounded", iterates[0].misfit.toExponential(3), "4.751e-3");
printSource("sharpened", last.misfit.toExponential(3), "6.11e-4");
printSource("true", misfit(loadInside(truth, mesh), survey).toExponential(3), "4.07e-4");

const curves = zeroContour(truth, mesh);
const inside = (levelSet: number[]): number[] => levelSet.map((it) => Number(it > 0));
const file = await savePlot("interface-identification", {
  title: "A source of contamination, with its true outline in red",
  columns: 2,
  panels: [
    meshPanel("Measurements", mesh, { values: survey.measured, curves }),
    meshPanel("Relaxed source", mesh, { values: relaxed, curves }),
    meshPanel("Before: rounded", mesh, { values: inside(start), curves }),
    meshPanel("After 60 shape steps", mesh, { values: inside(last.levelSet), curves }),
  ],
});
console.log(`\nWrote ${file}`);
