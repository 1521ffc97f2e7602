// Mesh motion: every edge is a spring, as stiff as it is short. Nodes move vertically, and the top stays.
import { bump, floorPositions, type Mesh, pointsAbove } from "../bump-mesh.js";
import { hicksHenne } from "../curves.js";

/**
 * The design is the heights of Hicks–Henne bumps, and last a translation of the whole floor.
 * @differentiable adjoint tangent
 * @wrt design
 */
export function movedPoints(design: number[], mesh: Mesh): Float64Array {
  const { columns, edges } = mesh;
  const points = pointsAbove(bump(0.05, mesh), mesh);
  const nodes = points.length / 2;
  const stiffnesses = Float64Array.from(edges, (i, k) => {
    const j = edges[k ^ 1];
    return 1 / Math.hypot(points[2 * j] - points[2 * i], points[2 * j + 1] - points[2 * i + 1]);
  });
  const totals = new Float64Array(nodes);
  edges.forEach((node, k) => (totals[node] += stiffnesses[k]));

  const floor = floorPositions(mesh).map(
    (x) => hicksHenne(design.slice(0, -1), x - 1) + design[design.length - 1],
  );
  const lifts = new Float64Array(nodes);
  /** @fixedPoint lifts */
  while (true) {
    lifts.set(floor);
    const pulls = new Float64Array(nodes);
    for (let k = 0; k < edges.length; k++) pulls[edges[k]] += stiffnesses[k] * lifts[edges[k ^ 1]];
    let change = 0;
    for (let node = columns; node < nodes - columns; node++) {
      change = Math.max(change, Math.abs(pulls[node] / totals[node] - lifts[node]));
      lifts[node] = pulls[node] / totals[node];
    }
    if (!(change > 1e-16)) break;
  }
  lifts.forEach((lift, node) => (points[2 * node + 1] += lift));
  return points;
}
