// `npm run example -- fracture-design`: A cantilever is reshaped to survive a load that cracks the stiffest one.
// With `--further` the load is raised for as long as a whole design is found.
import { savePlot } from "../../plot.js";
import { startTable } from "../../table.js";
import { printSlope, readOptions } from "../kit/command.js";
import { countParts, zeroContour } from "../kit/contour.js";
import { meshPanel } from "../kit/panels.js";
import { evenly } from "../kit/vectors.js";
import { stiffness } from "./elastic.js";
import { objectiveGrad } from "./history.ad.js";
import {
  type Cantilever,
  type Design,
  makeCantilever,
  objective,
  shapeOf,
  simulate,
  workOf,
} from "./history.js";
import { materialArea } from "./level-set.js";
import { storedEnergy } from "./model.js";
import { CRACKED, lastWhole, stiffen, toughen } from "./optimise.js";
import { peakDamage } from "./settle.js";
import { waisted, widening } from "./waisted.js";

const LIFTS = evenly(2e-4, 5e-4, 30);
const RAISE = 5e-6;
const MAX_STEPS = 40;

const { refine, switches } = readOptions("further");

function outcomeOf(design: Design, lift: number, beam: Cantilever) {
  const shape = shapeOf(design, beam);
  const states = [...simulate(design, lift, beam)];
  const last = states.at(-1)!;
  return {
    damage: last.damage,
    peak: peakDamage(last.damage, shape, beam),
    force: (2 * storedEnergy(last, shape, beam)) / lift,
    objective: -states.reduce((work, state) => work + workOf(state, shape, beam), 0),
  };
}

function checkModel(beam: Cantilever): void {
  const design = waisted(beam);
  const printRow = startTable("  lift", "peak damage", "objective", "reference");
  for (const [lift, reference] of [
    [3.8e-4, "-27.69"],
    [4e-4, "-20.53"],
  ] as const) {
    const { peak, objective } = outcomeOf(design, lift, beam);
    printRow(lift.toExponential(1), peak.toFixed(3), objective.toFixed(5), reference);
  }
  printSlope({
    f: (points) => objective({ ...design, points }, 3e-4, beam),
    at: design.points,
    gradient: objectiveGrad(design, 3e-4, beam).grad.design.points,
    along: widening(beam),
    step: 1e-5,
  });
  console.log("Reference: -37.92528");
}

console.log("A waisted cantilever\n");
checkModel(makeCantilever(15 * refine));

console.log("\nThe stiffest design of half the area\n");
const beam = makeCantilever(20 * refine);
const printElastic = startTable("step", "  area", "holes", "stiffness, MN/m");
const designs: number[][] = [];
for (const levelSet of stiffen(beam, 40 * refine)) {
  const step = designs.push(levelSet) - 1;
  if (step % 10 === 0)
    printElastic(
      step,
      materialArea(levelSet, beam).toFixed(4),
      countParts(levelSet, beam),
      (stiffness(levelSet, beam) / 1e6).toFixed(1),
    );
}
const stiffest = designs.at(-1)!;
const survived = lastWhole(stiffest, LIFTS, beam);
console.log(`It survives a lift of ${survived.toExponential(1)}, and cracks at the next 1e-5.`);

console.log("\nDesign with damage, under a rising lift\n");
const goal = switches.has("further") ? Infinity : survived + 4 * RAISE;
const printStep = startTable("step", "   lift", "peak damage");
// While nothing cracks, the number of load steps hardly matters.
const hurried = makeCantilever(20 * refine, 3);
let [toughest, lift, steps] = [stiffest, survived, 0];
for (const iterate of toughen(stiffest, survived, RAISE, hurried)) {
  ({ levelSet: toughest, lift } = iterate);
  const shape = shapeOf({ points: beam.points, levelSet: toughest }, beam);
  printStep(
    steps,
    lift.toExponential(2),
    peakDamage(iterate.states.at(-1)!.damage, shape, beam).toFixed(3),
  );
  if (lift > goal - RAISE / 2 || steps++ === MAX_STEPS) break;
}

console.log(`\nBoth designs under a lift of ${lift.toExponential(2)}\n`);
const printDesign = startTable(
  "design   ",
  "stiffness, MN/m",
  "peak damage",
  "last force, kN",
  "objective",
  "outcome ",
);
const panels = Object.entries({ stiffest, toughened: toughest }).map(([name, levelSet]) => {
  const { damage, peak, force, objective } = outcomeOf(
    { points: beam.points, levelSet },
    lift,
    beam,
  );
  const outcome = peak > CRACKED ? "cracked" : "whole";
  printDesign(
    name,
    (stiffness(levelSet, beam) / 1e6).toFixed(1),
    peak.toFixed(3),
    (force / 1e3).toFixed(1),
    objective.toFixed(2),
    outcome,
  );
  return meshPanel(`The ${name} design: ${outcome}`, beam, {
    values: damage,
    curves: zeroContour(levelSet, beam),
  });
});

const file = await savePlot("fracture-design", {
  title: "A concrete cantilever: outline and damage",
  panels: [meshPanel("Before", beam, { curves: zeroContour(designs[0], beam) }), ...panels],
});
console.log(`\nWrote ${file}`);
