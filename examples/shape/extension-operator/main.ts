// `npm run example -- extension-operator`: An obstacle is streamlined through two chained Newton solves.
import { historyPanel, savePlot } from "../../plot.js";
import { startTable } from "../../table.js";
import { geometricDefect, makeChannel, obstacleSize } from "../kit/channel.js";
import { printSlope, readOptions } from "../kit/command.js";
import { dissipation } from "../kit/navier-stokes.js";
import { closeUp, meshPanel } from "../kit/panels.js";
import { largest } from "../kit/vectors.js";
import { lagrangianGrad } from "./model.ad.js";
import { lagrangian } from "./model.js";
import { firstIterate, type Iterate, optimise } from "./optimise.js";

const channel = makeChannel(7, 0.03, readOptions().refine);
const { triangles } = channel;
console.log(`${channel.outer.length} nodes, ${triangles.length} triangles\n`);

const printStep = startTable(
  "step",
  "dissipation",
  "   obstacle",
  "   range of η",
  "constraint error",
);
const history: number[] = [];
function onStep({ design: { eta }, points, flow }: Iterate): void {
  const step = history.push(dissipation(flow, points, channel.flow)) - 1;
  if (step % 5 !== 0) return;
  printStep(
    step,
    history[step].toFixed(7),
    obstacleSize(points, channel),
    [1 - largest(eta.map((it) => 1 - it)), largest(eta)].map((it) => it.toFixed(2)).join(" to "),
    largest(geometricDefect(points, channel)).toExponential(1),
  );
}
const first = firstIterate(channel);
onStep(first);
const last = optimise(channel, first, { rounds: 4, stepsPerRound: 15, onStep });
console.log("Reference: 0.6170315 at the start; 0.4854 and 2.47 × 0.52 at the end\n");

const { eta, traction } = last.design;
printSlope({
  f: (it) => lagrangian({ traction: it, eta }, [0, 0, 0], channel, last),
  at: traction,
  gradient: lagrangianGrad(last.design, [0, 0, 0], channel, last).grad.design.traction,
});

const file = await savePlot("extension-operator", {
  title: "Least dissipation with a self-adapting extension operator",
  panels: [
    closeUp(meshPanel("Before", channel), 3.2, 2.3),
    closeUp(
      meshPanel("After: η", { points: last.points, triangles }, { values: eta, edges: true }),
      3.2,
      2.3,
    ),
    historyPanel("Dissipation", { dissipation: history }),
  ],
});
console.log(`\nWrote ${file}`);
