// The scalar equation −c Δu + div(b u) + r u = f, with free outflow and no inflow. Without the
// velocity b it smooths a gradient, and with r = 1/Δt it is a step in time.
import { factorise } from "adgen/solvers";
import { type Mesh, normalOf, outline } from "./mesh.js";
import { transportResidualSparseJacobian } from "./transport.ad.js";
import { dot, elementOf, gather, meanAtCorner, meanProduct } from "./triangle.js";
import { zeros } from "./vectors.js";

export interface Coefficients {
  diffusivity: number;
  reaction: number;
  /** Two components at each node. */
  velocity?: number[];
}

export interface Transport extends Mesh, Required<Coefficients> {
  /** The flux that leaves through the boundary at each node, for u = 1. */
  outflow: number[];
}

export function transportOn({ points, triangles }: Mesh, coefficients: Coefficients): Transport {
  const { velocity = zeros(points.length) } = coefficients;
  const outflow = zeros(points.length / 2);
  for (const edge of outline(triangles)) {
    const [nx, ny] = normalOf(points, edge);
    for (const n of edge)
      outflow[n] += Math.max(0, velocity[2 * n] * nx + velocity[2 * n + 1] * ny) / 2;
  }
  return { ...coefficients, points, triangles, velocity, outflow };
}

/**
 * `load` is the integral of f against each basis function.
 * @differentiable sparse-jacobian
 * @wrt u
 */
export function transportResidual(u: number[], load: number[], transport: Transport): number[] {
  const { points, triangles, diffusivity, reaction, velocity, outflow } = transport;
  const residual = u.map((value, n) => outflow[n] * value - load[n]);
  for (const nodes of triangles) {
    const { area, dx, dy } = elementOf(points, nodes);
    const values = gather(u, nodes);
    const fluxX =
      meanProduct(values, gather(velocity, nodes, 2, 0)) - diffusivity * dot(values, dx);
    const fluxY =
      meanProduct(values, gather(velocity, nodes, 2, 1)) - diffusivity * dot(values, dy);
    for (let k = 0; k < 3; k++)
      residual[nodes[k]] +=
        area * (reaction * meanAtCorner(values, k) - fluxX * dx[k] - fluxY * dy[k]);
  }
  return residual;
}

export function transportFactors(transport: Transport): ReturnType<typeof factorise> {
  const none = zeros(transport.outflow.length);
  return factorise(transportResidualSparseJacobian(none, none, transport).jacobian);
}

/** The integral of a nodal field against each basis function. */
export function loadOf(field: number[], { points, triangles }: Mesh): number[] {
  const load = zeros(field.length);
  for (const nodes of triangles) {
    const { area } = elementOf(points, nodes);
    const values = gather(field, nodes);
    for (let k = 0; k < 3; k++) load[nodes[k]] += area * meanAtCorner(values, k);
  }
  return load;
}
