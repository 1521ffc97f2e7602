// `npm run example -- p-laplace`: An obstacle is streamlined by descent steps that keep its volume exactly.
import { historyPanel, savePlot } from "../../plot.js";
import { startTable } from "../../table.js";
import { geometricDefect, makeChannel, obstacleSize } from "../kit/channel.js";
import { printSlope, readOptions } from "../kit/command.js";
import { atNodes, smallestAngle } from "../kit/mesh.js";
import { closeUp, meshPanel } from "../kit/panels.js";
import { largest } from "../kit/vectors.js";
import { objectiveGrad } from "./model.ad.js";
import { objective } from "./model.js";
import { type Iterate, optimise } from "./optimise.js";

const channel = makeChannel(10, 0.02, readOptions().refine);
const { flow, triangles } = channel;
console.log(`${channel.outer.length} nodes, ${triangles.length} triangles\n`);

const printStep = startTable("step", "dissipation", "   obstacle", "constraint error", "angle");
const iterates: Iterate[] = [];
for (const iterate of optimise(channel, 10)) {
  const { points } = iterate;
  printStep(
    iterates.push(iterate) - 1,
    iterate.objective.toFixed(7),
    obstacleSize(points, channel),
    largest(geometricDefect(points, channel)).toExponential(0),
    `${smallestAngle(points, triangles).toFixed(1)}°`,
  );
}
console.log("Reference: 0.5342495 at the start, 0.4635 after one step, 0.3703 after ten\n");

const [first, last] = [iterates[0], iterates.at(-1)!];
printSlope({
  f: (points) => objective(points, flow, first.state),
  at: first.points,
  gradient: objectiveGrad(first.points, flow, first.state).grad.points,
});

function speedPanel(title: string, { points, state }: Iterate) {
  const values = atNodes(points, (_x, _y, n) => Math.hypot(state[3 * n], state[3 * n + 1]));
  return closeUp(meshPanel(title, { points, triangles }, { values, edges: true }), 3.2, 2.3);
}
const file = await savePlot("p-laplace", {
  title: "Least dissipation by constrained p-Laplace descent",
  panels: [
    speedPanel("Before: speed", first),
    speedPanel("After", last),
    historyPanel("Dissipation", { dissipation: iterates.map((it) => it.objective) }),
  ],
});
console.log(`\nWrote ${file}`);
