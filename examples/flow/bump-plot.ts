// Panels for the examples that stand on the Euler solver.
import type { MeshPanel } from "../plot-mesh.js";
import type { Panel, Series } from "../plot.js";
import { floorPositions, type Mesh } from "./bump-mesh.js";
import { gasAt, soundSpeed } from "./euler.js";

export const machNumbers = (state: Float64Array): number[] =>
  Array.from({ length: state.length / 4 }, (_, node) => {
    const gas = gasAt(state, node);
    return Math.hypot(gas.u, gas.v) / soundSpeed(gas);
  });

export function machPanel(state: Float64Array, points: Float64Array, mesh: Mesh): MeshPanel {
  const { triangles } = mesh;
  const values = machNumbers(state);
  return {
    title: "Mach number (y doubled)",
    nodes: values.map((_, node) => [points[2 * node], points[2 * node + 1]]),
    cells: Array.from({ length: triangles.length / 3 }, (_, k) => [
      ...triangles.subarray(3 * k, 3 * k + 3),
    ]),
    values,
    stretch: 2,
  };
}

/** Curves with a value for each node of the floor. That named "target" is drawn as points. */
export function floorPanel(title: string, curves: Record<string, number[]>, mesh: Mesh): Panel {
  const xs = floorPositions(mesh);
  const series = Object.entries(curves).map(([name, values]): Series => ({
    name,
    style: name === "target" ? "points" : "line",
    points: values.map((value, node) => [xs[node], value]),
  }));
  return { title, x: { title: "x" }, y: { title: "" }, series };
}
