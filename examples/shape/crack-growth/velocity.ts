// From a shape derivative to a movement of the mesh that does not heal the crack: an elastic body
// that the derivative pushes on, with stiff stops on the notch.
import { type Body, strainEnergy, supported } from "../kit/elasticity.js";
import { lumpedNormals } from "../kit/mesh.js";
import { findKinkedRoot } from "../kit/root.js";
import { elementOf } from "../kit/triangle.js";
import type { Specimen } from "./model.js";
import { velocityEnergyGrad, velocityResidualSparseJacobian } from "./velocity.ad.js";

const STOP_STIFFNESS = 1e6;

export interface Metric {
  points: number[];
  body: Body;
  /** The unit normal of the notch at a node, out of the solid. */
  stops: { node: number; x: number; y: number }[];
}

/**
 * @differentiable grad
 * @wrt v
 */
export function velocityEnergy(v: number[], { points, body, stops }: Metric): number {
  let healing = 0;
  for (const { node, x, y } of stops)
    healing += Math.max(x * v[2 * node] + y * v[2 * node + 1], 0) ** 2;
  return strainEnergy(v, points, body) + (STOP_STIFFNESS / 2) * healing;
}

/**
 * @differentiable sparse-jacobian
 * @wrt v
 */
export function velocityResidual(v: number[], load: number[], metric: Metric): number[] {
  return supported(velocityEnergyGrad(v, metric).grad.v, v, load, metric.body.held);
}

/** Small triangles are stiffer, so that those at the tip travel with it instead of being crushed. */
function metricOf({ points, triangles, notch, outer }: Specimen, refine: number): Metric {
  const materials = triangles.map((nodes) => ({
    lambda: 0,
    mu: 1e-3 / (refine ** 2 * elementOf(points, nodes).area),
  }));
  const normals = lumpedNormals(points, notch);
  const stops = notch.map(([node]) => {
    const length = Math.hypot(normals[2 * node], normals[2 * node + 1]);
    return { node, x: normals[2 * node] / length, y: normals[2 * node + 1] / length };
  });
  return { points, body: { triangles, materials, held: outer.flatMap((it) => [it, it]) }, stops };
}

export function velocity(
  specimen: Specimen,
  slope: number[],
  refine: number,
  start: number[],
): number[] {
  const metric = metricOf(specimen, refine);
  const load = slope.map((it, k) => (metric.body.held[k] ? 0 : -it));
  return findKinkedRoot(
    (v) => velocityResidual(v, load, metric),
    (v) => velocityResidualSparseJacobian(v, load, metric).jacobian,
    start,
  );
}
