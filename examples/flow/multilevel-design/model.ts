// Euler flow on a flat mesh that never moves. The design, the floor's heights, enters by transpiration.
import { type Metrics, rimNode } from "../bump-mesh.js";
import { addFlux, type Channel, conservedAt, pressureMisfit } from "../euler.js";
import { edgeFlux, floorFlux, rimFlux } from "./fluxes.js";

export interface FlatChannel extends Channel {
  metrics: Metrics;
}

/** Of the shaped floor, across the face of a node. */
export const riseAt = (floor: number[], node: number): number =>
  (floor[Math.min(node + 1, floor.length - 1)] - floor[Math.max(node - 1, 0)]) / 2;

/**
 * @differentiable adjoint tangent
 * @wrt state, floor
 */
export function residual(state: Float64Array, floor: number[], channel: FlatChannel): Float64Array {
  const { mesh, mach } = channel;
  const { normals, floorNormals, rimNormals } = channel.metrics;
  const outflow = new Float64Array(state.length);
  for (let k = 0; k < mesh.edges.length; k += 2) {
    const [i, j] = [mesh.edges[k], mesh.edges[k + 1]];
    const flux = edgeFlux(conservedAt(state, i), conservedAt(state, j), normals[k], normals[k + 1]);
    addFlux(outflow, i, flux);
    addFlux(outflow, j, flux, -1);
  }
  for (let node = 0; node < mesh.columns; node++) {
    const width = -floorNormals[2 * node + 1];
    addFlux(outflow, node, floorFlux(conservedAt(state, node), width, riseAt(floor, node)));
  }
  for (let k = 0; k < rimNormals.length; k += 2) {
    const node = rimNode(mesh, k / 2);
    addFlux(
      outflow,
      node,
      rimFlux(conservedAt(state, node), rimNormals[k], rimNormals[k + 1], mach),
    );
  }
  return outflow;
}

/**
 * @differentiable grad
 * @wrt state
 */
export function cost(state: Float64Array, target: number[], channel: Channel): number {
  return pressureMisfit(state, target, channel.mesh);
}
