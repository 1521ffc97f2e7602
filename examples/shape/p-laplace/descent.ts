// The steepest descent in a p-norm that keeps the obstacle's volume and barycentre exactly. It is a
// stationary point of a Lagrangian, whose gradient and Hessian are generated.
import { type Channel, geometricDefect } from "../kit/channel.js";
import { findRoot } from "../kit/root.js";
import { dot, elementOf, gradientOf, squaredNorm } from "../kit/triangle.js";
import { evenly, inner, moved, zeros } from "../kit/vectors.js";
import { lagrangianGrad, lagrangianSparseHessian } from "./descent.ad.js";

const EXPONENTS = evenly(2, 4.8, 7);
/** Keeps the Hessian regular where the displacement is constant. The equations do without it. */
const REGULARISATION = 1e-8;

export interface Step {
  channel: Channel;
  points: number[];
  /** The shape derivative, times the step length. */
  slope: number[];
  /** The coordinates that may change. */
  free: number[];
}

function displacementOf(unknowns: number[], { points, free }: Step): number[] {
  const u = zeros(points.length);
  free.forEach((coordinate, k) => (u[coordinate] = unknowns[3 + k]));
  return u;
}

/**
 * The unknowns are three multipliers, and then the free displacements.
 * @differentiable grad sparse-hessian
 * @wrt unknowns
 */
export function lagrangian(unknowns: number[], step: Step, p: number, epsilon: number): number {
  const { channel, points, slope } = step;
  const u = displacementOf(unknowns, step);
  let norm = 0;
  for (const nodes of channel.triangles) {
    const element = elementOf(points, nodes);
    norm += element.area * (squaredNorm(gradientOf(u, nodes, element)) + epsilon) ** (p / 2);
  }
  const defect = geometricDefect(moved(points, u), channel);
  return norm / p + inner(slope, u) + dot([unknowns[0], unknowns[1], unknowns[2]], defect);
}

/** Raises p in steps, each from the last one's solution. Only the last must be accurate. */
export function descent(channel: Channel, points: number[], slope: number[]): number[] {
  const free = [...points.keys()].filter((k) => !channel.outer[k >> 1]);
  const step = { channel, points, slope, free };
  let unknowns = zeros(3 + free.length);
  for (const p of EXPONENTS)
    unknowns = findRoot(
      (z) => lagrangianGrad(z, step, p, 0).grad.unknowns,
      (z) => lagrangianSparseHessian(z, step, p, REGULARISATION).hessian,
      unknowns,
      (p === EXPONENTS.at(-1) ? 1e-8 : 1e-2) * Math.sqrt(inner(slope, slope)),
    );
  return displacementOf(unknowns, step);
}
