// Steady incompressible flow, with linear velocity and pressure and a pressure-projection
// stabilisation. The state has the two velocity components and the pressure at each node.
import { flowResidualSparseJacobian } from "./navier-stokes.ad.js";
import { findRoot } from "./root.js";
import {
  elementOf,
  gather,
  gradientOf,
  meanAtCorner,
  squaredNorm,
  sum,
  type Triple,
} from "./triangle.js";
import { zeros } from "./vectors.js";

export interface Flow {
  triangles: Triple[];
  viscosity: number;
  /** The nodes whose velocity is prescribed, with its x component. The y component is zero. */
  prescribed: { node: number; speed: number }[];
}

/**
 * @differentiable sparse-jacobian
 * @wrt state
 */
export function flowResidual(state: number[], points: number[], flow: Flow): number[] {
  const { triangles, viscosity, prescribed } = flow;
  const residual = zeros(state.length);
  for (const nodes of triangles) {
    const element = elementOf(points, nodes);
    const { area, dx, dy } = element;
    const u = gather(state, nodes, 3, 0);
    const v = gather(state, nodes, 3, 1);
    const p = gather(state, nodes, 3, 2);
    const { xx, xy, yx, yy } = gradientOf(state, nodes, element, 3);
    const pressure = sum(p) / 3;
    for (let k = 0; k < 3; k++) {
      const [uk, vk] = [meanAtCorner(u, k), meanAtCorner(v, k)];
      const row = 3 * nodes[k];
      residual[row] +=
        area * (viscosity * (xx * dx[k] + xy * dy[k]) + uk * xx + vk * xy - pressure * dx[k]);
      residual[row + 1] +=
        area * (viscosity * (yx * dx[k] + yy * dy[k]) + uk * yx + vk * yy - pressure * dy[k]);
      residual[row + 2] -= area * ((xx + yy) / 3 + (p[k] - pressure) / (12 * viscosity));
    }
  }
  for (const { node, speed } of prescribed) {
    residual[3 * node] = state[3 * node] - speed;
    residual[3 * node + 1] = state[3 * node + 1];
  }
  return residual;
}

/** @implicit flowResidual */
export function steadyFlow(points: number[], flow: Flow, start: number[]): number[] {
  return findRoot(
    (state) => flowResidual(state, points, flow),
    (state) => flowResidualSparseJacobian(state, points, flow).jacobian,
    start,
  );
}

/** Lowers the viscosity in steps, since Newton's method from rest can find a spurious root. */
export function flowFromRest(points: number[], flow: Flow): number[] {
  const thicker = [0.2, 0.1, 0.05, 0.03, 0.025].filter((it) => it > flow.viscosity);
  return [...thicker, flow.viscosity].reduce(
    (start, viscosity) => steadyFlow(points, { ...flow, viscosity }, start),
    zeros(1.5 * points.length),
  );
}

export function dissipation(state: number[], points: number[], flow: Flow): number {
  let total = 0;
  for (const nodes of flow.triangles) {
    const element = elementOf(points, nodes);
    total += element.area * squaredNorm(gradientOf(state, nodes, element, 3));
  }
  return (flow.viscosity / 2) * total;
}
