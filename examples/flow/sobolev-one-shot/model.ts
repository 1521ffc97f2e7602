// The forces on a bump of Hicks–Henne functions, one iteration of the flow at a time.
import { bump, floorPositions, type Mesh, metricsOf, pointsAbove } from "../bump-mesh.js";
import { hicksHenne } from "../curves.js";
import { advance, type Channel, floorForce } from "../euler.js";

export type Force = "drag" | "lift";

/**
 * The floor's heights.
 * @differentiable tangent adjoint
 * @wrt design
 */
export function surface(design: number[], mesh: Mesh): number[] {
  const base = bump(0.05, mesh);
  return floorPositions(mesh).map((x, node) => base[node] + hicksHenne(design, x - 1));
}

/**
 * @differentiable grad
 * @wrt design
 */
export function area(design: number[], mesh: Mesh): number {
  return (3 / (mesh.columns - 1)) * surface(design, mesh).reduce((sum, height) => sum + height);
}

/**
 * One iteration, and a force after it.
 * @differentiable adjoint
 * @wrt state, design
 */
export function step(
  state: Float64Array,
  design: number[],
  channel: Channel,
  force: Force,
): number {
  const { mesh } = channel;
  const metrics = metricsOf(pointsAbove(surface(design, mesh), mesh), mesh);
  advance(state, metrics, channel);
  return floorForce(state, metrics, mesh)[force];
}
