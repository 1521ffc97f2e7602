// From a shape derivative to a movement of the mesh: an elastic body that the derivative pushes on,
// and that stiffens sharply where its gradient exceeds a bound.
import { type Body, strainEnergy, supported } from "../kit/elasticity.js";
import { findRoot } from "../kit/root.js";
import { elementOf, gradientOf, squaredNorm } from "../kit/triangle.js";
import { deformationEnergyGrad, deformationResidualSparseJacobian } from "./deformation.ad.js";

const PENALTY = 5e4;

export interface Metric {
  body: Body;
  bound: number;
}

/**
 * @differentiable grad
 * @wrt v
 */
export function deformationEnergy(v: number[], points: number[], { body, bound }: Metric): number {
  let penalty = 0;
  for (const nodes of body.triangles) {
    const element = elementOf(points, nodes);
    const excess = squaredNorm(gradientOf(v, nodes, element)) - bound * bound;
    penalty += element.area * Math.max(excess, 0) ** 2;
  }
  return strainEnergy(v, points, body) + (PENALTY / 4) * penalty;
}

/**
 * @differentiable sparse-jacobian
 * @wrt v
 */
export function deformationResidual(
  v: number[],
  points: number[],
  load: number[],
  metric: Metric,
): number[] {
  return supported(deformationEnergyGrad(v, points, metric).grad.v, v, load, metric.body.held);
}

export function deformation(
  points: number[],
  load: number[],
  metric: Metric,
  start: number[],
): number[] {
  return findRoot(
    (v) => deformationResidual(v, points, load, metric),
    (v) => deformationResidualSparseJacobian(v, points, load, metric).jacobian,
    start,
  );
}
