// A traction on the obstacle moves the mesh through a nonlinear extension operator, and the flow is
// solved on the moved mesh. The gradient goes back through both of Newton's solves.
import { type Channel, geometricDefect } from "../kit/channel.js";
import { edgeLength, lumpedNormals } from "../kit/mesh.js";
import { dissipation, steadyFlow } from "../kit/navier-stokes.js";
import { findRoot } from "../kit/root.js";
import {
  dot,
  elementOf,
  gather,
  gradientOf,
  integralOfSquare,
  meanAtCorner,
  type Triple,
} from "../kit/triangle.js";
import { moved, zeros } from "../kit/vectors.js";
import { extensionResidualSparseJacobian } from "./model.ad.js";

const CONTROL_COST = 1e-3;
const LEAST_DETERMINANT = 1e-3;
const SQUEEZE_PENALTY = 100;
export const DEFECT_PENALTY = 5;

export interface Design {
  /** Along the normal, at the first node of each of the obstacle's edges. */
  traction: number[];
  /** The weight of the nonlinear term at each node, between 0 and 1. */
  eta: number[];
}

/** Where Newton's method starts. No derivative depends on it. */
export interface States {
  extension: number[];
  flow: number[];
}

/**
 * @differentiable sparse-jacobian
 * @wrt w
 */
export function extensionResidual(w: number[], design: Design, channel: Channel): number[] {
  const { points, triangles, obstacle, outer } = channel;
  const forces = zeros(w.length);
  for (const nodes of triangles) {
    const element = elementOf(points, nodes);
    const { area, dx, dy } = element;
    const { xx, xy, yx, yy } = gradientOf(w, nodes, element);
    const [x, y] = [gather(w, nodes, 2, 0), gather(w, nodes, 2, 1)];
    for (let k = 0; k < 3; k++) {
      const [xk, yk, eta] = [meanAtCorner(x, k), meanAtCorner(y, k), design.eta[nodes[k]]];
      forces[2 * nodes[k]] +=
        area * (2 * xx * dx[k] + (xy + yx) * dy[k] + eta * (xx * xk + xy * yk));
      forces[2 * nodes[k] + 1] +=
        area * ((xy + yx) * dx[k] + 2 * yy * dy[k] + eta * (yx * xk + yy * yk));
    }
  }
  const load = lumpedNormals(points, obstacle);
  obstacle.forEach(([node], k) => {
    load[2 * node] *= design.traction[k];
    load[2 * node + 1] *= design.traction[k];
  });
  return forces.map((force, k) => (outer[k >> 1] ? w[k] : force - load[k]));
}

/** @implicit extensionResidual */
export function extend(design: Design, channel: Channel, start: number[]): number[] {
  return findRoot(
    (w) => extensionResidual(w, design, channel),
    (w) => extensionResidualSparseJacobian(w, design, channel).jacobian,
    start,
  );
}

/** The length of the obstacle's edge that each traction stands for. */
export function lumpedLengths({ points, obstacle }: Channel): number[] {
  const lengths = zeros(points.length / 2);
  for (const edge of obstacle)
    for (const node of edge) lengths[node] += edgeLength(points, edge) / 2;
  return obstacle.map(([node]) => lengths[node]);
}

function controlCost({ traction, eta }: Design, channel: Channel): number {
  const onEdge = lumpedLengths(channel).reduce((sum, it, k) => sum + it * traction[k] ** 2, 0);
  const offMiddle = eta.map((it) => it - 0.5);
  return (
    (CONTROL_COST / 2) * (onEdge + integralOfSquare(offMiddle, channel.points, channel.triangles))
  );
}

function squeezeCost(points: number[], channel: Channel): number {
  let total = 0;
  for (const nodes of channel.triangles) {
    const { area } = elementOf(channel.points, nodes);
    total += area * Math.max(LEAST_DETERMINANT - elementOf(points, nodes).area / area, 0) ** 2;
  }
  return (SQUEEZE_PENALTY / 2) * total;
}

/**
 * @differentiable grad tangent
 * @wrt design
 */
export function lagrangian(
  design: Design,
  multipliers: Triple,
  channel: Channel,
  start: States,
): number {
  const points = moved(channel.points, extend(design, channel, start.extension));
  const flow = steadyFlow(points, channel.flow, start.flow);
  const defect = geometricDefect(points, channel);
  return (
    dissipation(flow, points, channel.flow) +
    controlCost(design, channel) +
    squeezeCost(points, channel) +
    dot(multipliers, defect) +
    DEFECT_PENALTY * dot(defect, defect)
  );
}
