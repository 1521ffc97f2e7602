// `npm run example -- shot`: Aims a curling free kick through the steps of the physics engine cannon-es.
import { lmder } from "adgen/solvers";
import { savePlot } from "../../plot.js";
import type { Panel, Point, Series } from "../../plot.js";
import { startTable } from "../../table.js";
import { missJacobian } from "./model.ad.js";
import { flight, miss } from "./model.js";

const goal = [25, 2.2, 0];
const tried: number[][] = [];
const printRow = startTable("Shot", "Velocity (m/s)        ", "Miss (m)");

function jacobian(velocity: number[]): number[][] {
  const { value, jacobian } = missJacobian(velocity, goal);
  const speeds = velocity.map((it) => it.toFixed(3)).join(" ");
  printRow(tried.push([...velocity]), speeds, Math.hypot(...value).toExponential(1));
  return jacobian;
}

const { x } = lmder({ residual: (velocity) => miss(velocity, goal), jacobian, x0: [15, 7, 0] });

function view(title: string, label: string, axis: number): Panel {
  const project = (position: number[]): Point => [position[0], position[axis]];
  const pathOf = (velocity: number[]): Point[] => flight(velocity).map(project);
  const series: Series[] = [
    ...tried
      .slice(0, 2)
      .map((it): Series => ({ name: "First two shots", style: "dashed", points: pathOf(it) })),
    { name: "Last shot", style: "line", points: pathOf(x) },
    { name: "Goal", style: "points", points: [project(goal)] },
  ];
  return { title, x: { title: "Distance (m)" }, y: { title: label }, series };
}

const panels = [view("From the side", "Height (m)", 1), view("From above", "Sideways (m)", 2)];
console.log(`Plot: ${await savePlot("shot", { title: "A curling free kick", panels })}`);
