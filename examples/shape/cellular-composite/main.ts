// `npm run example -- cellular-composite`: Stiff cells grow in a soft matrix without crushing the mesh.
// With `--cost` it only measures the simulation and its gradient.
import { historyPanel, savePlot } from "../../plot.js";
import { startTable } from "../../table.js";
import { printSlope, readOptions } from "../kit/command.js";
import { totalArea, totalLength } from "../kit/mesh.js";
import { meshPanel } from "../kit/panels.js";
import { printCost } from "./cost.js";
import { objectiveGrad } from "./model.ad.js";
import { makeComposite, objective, storedEnergy } from "./model.js";
import { optimise } from "./optimise.js";

const STEPS = 50;

const { refine, switches } = readOptions("cost");
const composite = makeComposite(refine);
const { triangles, materials } = composite.body;
console.log(`${triangles.length} triangles, ${composite.points.length} unknowns`);
if (switches.has("cost")) {
  printCost(refine);
  process.exit();
}

printSlope({
  f: (points) => objective(points, composite),
  at: composite.points,
  gradient: objectiveGrad(composite.points, composite).grad.points,
});

console.log("\nWith the bound b = 0.001 on the deformation's gradient\n");
const printStep = startTable(
  "step",
  "objective",
  "elastic energy",
  "matrix area",
  "perimeter",
  "angle",
);
const designs: number[][] = [];
for (const { points, objective, angle } of optimise(composite, 0.001, STEPS)) {
  if (designs.length % 5 === 0)
    printStep(
      designs.length,
      objective.toFixed(6),
      storedEnergy(points, composite).toFixed(8),
      totalArea(points, composite.matrix).toFixed(7),
      totalLength(points, composite.interfaces).toFixed(6),
      `${angle.toFixed(1)}°`,
    );
  designs.push(points);
}
console.log("Reference: objective 1.772185 at the start, 1.4963 at step 20, 1.1830 at step 50\n");

const printBound = startTable(
  "    b",
  "steps before an angle falls below 1°",
  "paper: steps before failure",
);
printBound(0.001, designs.length > STEPS ? `over ${STEPS}` : designs.length - 1, "over 100");
for (const [bound, published] of [
  [0.1, 25],
  [1, 3],
])
  printBound(bound, [...optimise(composite, bound, STEPS)].length - 1, published);

const stiffness = { values: materials.map(({ mu }) => mu), edges: true };
const areas = composite.rows.map((row, k): [string, number[]] => [
  `row ${k + 1} from the top`,
  designs.map((points) => totalArea(points, row)),
]);
const file = await savePlot("cellular-composite", {
  title: "A cellular composite, pulled from above",
  panels: [
    meshPanel("Before: shear modulus", { points: designs[0], triangles }, stiffness),
    meshPanel("After", { points: designs.at(-1)!, triangles }, stiffness),
    historyPanel("Area of the cells", Object.fromEntries(areas)),
  ],
});
console.log(`\nWrote ${file}`);
