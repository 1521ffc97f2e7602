// `npm run example -- arm`: Inverse kinematics on a three scene graph.
import { lmder } from "adgen/solvers";
import { Vector3 } from "three";
import { savePlot } from "../../plot.js";
import type { Panel, Point } from "../../plot.js";
import { startTable } from "../../table.js";
import { missJacobian } from "./model.ad.js";
import { miss, pose } from "./model.js";

const targets = Array.from({ length: 6 }, (_, k) => {
  const turn = 0.25 * k;
  return new Vector3(Math.cos(turn), 0.1 * k, -Math.sin(turn)).multiplyScalar(1.6 - 0.1 * k);
});

const printRow = startTable("Target               ", "Iterations", "Largest miss");
let angles = [0.1, -0.5, -1, 0.1, -1];
const poses = targets.map((target) => {
  const fit = lmder({
    residual: (x) => miss(x, target),
    jacobian: (x) => missJacobian(x, target).jacobian,
    x0: angles,
  });
  angles = fit.x;
  const worst = Math.max(...miss(angles, target).map(Math.abs));
  const place = [...target].map((it) => it.toFixed(2)).join(", ");
  printRow(place, fit.iterations, worst.toExponential(1));
  return pose(angles);
});

function view(title: string, up: "y" | "z"): Panel {
  const project = (point: Vector3): Point => [point.x, point[up]];
  const arms = poses.map(
    (it) => ({ name: "Arm", style: "line", points: it.map(project) }) as const,
  );
  const series = [
    ...arms,
    { name: "Target", style: "points", points: targets.map(project) } as const,
  ];
  return { title, x: { title: "x" }, y: { title: up }, series };
}

const panels = [view("From the side", "y"), view("From above", "z")];
console.log(`Plot: ${await savePlot("arm", { title: "Reaching six targets from above", panels })}`);
