// `npm run example -- crack-growth`: A crack runs through a plate as a shape optimisation, with remeshing.
import { type Point, savePlot } from "../../plot.js";
import { startTable } from "../../table.js";
import { printSlope, readOptions } from "../kit/command.js";
import { meshPanel } from "../kit/panels.js";
import { evenly } from "../kit/vectors.js";
import { NOTCH_RADIUS, notchedSquare, releaseRate, virtualExtension } from "./griffith.js";
import { grow, isSeparated, type Stage } from "./grow.js";
import { storedEnergyGrad } from "./model.ad.js";
import { specimenOf, storedEnergy, TOUGHNESS } from "./model.js";

const LIFTS = [...evenly(4e-3, 4.4e-3, 4), ...evenly(4.41e-3, 5.4e-3, 99)];
/** Growth counts as major once the tip has gone this far at one lift. */
const MAJOR_GROWTH = NOTCH_RADIUS;

const { refine } = readOptions();
const notched = specimenOf(notchedSquare(refine));
console.log(`${notched.outer.length} nodes, ${notched.triangles.length} triangles\n`);

const { energy, rate } = releaseRate(notched);
const printFigure = startTable("at the start          ", "    ours", "reference");
printFigure("energy / lift²", energy.toFixed(1), "70408.9");
printFigure("release rate / lift²", rate.toFixed(1), "131246.3");
printFigure("Griffith's onset", Math.sqrt(TOUGHNESS / rate).toExponential(3), "4.536e-3");
printSlope({
  f: (points) => storedEnergy(points, 1, notched),
  at: notched.points,
  gradient: storedEnergyGrad(notched.points, 1, notched).grad.points,
  along: virtualExtension(notched.points),
});
console.log();

const printStage = startTable("step", "   lift", "ligament", "force", "nodes");
const stages: Stage[] = [];
for (const stage of grow(notched, LIFTS, refine)) {
  const { lift, ligament, force, specimen } = stage;
  const step = stages.push(stage);
  if (isSeparated(stage) || step % 20 === 1)
    printStage(
      step,
      lift.toExponential(2),
      ligament.toFixed(4),
      force.toFixed(1),
      specimen.outer.length,
    );
}

const last = stages.at(-1)!;
const ends = [stages[0], ...stages.filter((it) => it.isAtRest), last];
const onset = ends.find((it, k) => k > 0 && ends[k - 1].ligament - it.ligament > MAJOR_GROWTH);
console.log();
const printEvent = startTable("lift at           ", "   ours", "  paper");
printEvent("first major growth", onset?.lift.toExponential(2) ?? "none", "4.53e-3");
printEvent("separation", isSeparated(last) ? last.lift.toExponential(2) : "none", "4.87e-3");

const halfway = stages.find(({ ligament }) => ligament < 0.25) ?? last;
const forces = stages.map(({ lift, force }): Point => [1000 * lift, force]);
const file = await savePlot("crack-growth", {
  title: "A notched square in tension",
  columns: 4,
  panels: [
    meshPanel("Before", notched),
    meshPanel("Halfway", halfway.specimen),
    meshPanel("After", last.specimen),
    {
      title: "Force on the top",
      x: { title: "lift, μm" },
      y: { title: "N" },
      series: [{ name: "force", style: "line", points: forces }],
    },
  ],
});
console.log(`\nWrote ${file}`);
