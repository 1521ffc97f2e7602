// Linear elasticity in plane strain. Only the energy is written down: the forces are its gradient,
// and the stiffness matrix is their Jacobian.
import { factorise } from "adgen/solvers";
import { imbalanceSparseJacobian, strainEnergyGrad } from "./elasticity.ad.js";
import { elementOf, gradientOf, type Tensor, type Triple } from "./triangle.js";
import { zeros } from "./vectors.js";

export interface Material {
  lambda: number;
  mu: number;
}

export interface Body {
  triangles: Triple[];
  /** Of each triangle. */
  materials: Material[];
  /** For each component at each node, whether its displacement is prescribed. */
  held: boolean[];
}

export function energyDensity({ xx, xy, yx, yy }: Tensor, { lambda, mu }: Material): number {
  return mu * (xx * xx + yy * yy + (xy + yx) ** 2 / 2) + (lambda / 2) * (xx + yy) ** 2;
}

/**
 * @differentiable grad
 * @wrt u
 */
export function strainEnergy(u: number[], points: number[], body: Body): number {
  let energy = 0;
  body.triangles.forEach((nodes, t) => {
    const element = elementOf(points, nodes);
    energy += element.area * energyDensity(gradientOf(u, nodes, element), body.materials[t]);
  });
  return energy;
}

/** `load` is the displacement of a component that is held, and the force on any other. */
export const supported = (
  forces: number[],
  u: number[],
  load: number[],
  held: boolean[],
): number[] => forces.map((force, k) => (held[k] ? u[k] : force) - load[k]);

/**
 * @differentiable sparse-jacobian
 * @wrt u
 */
export function imbalance(u: number[], points: number[], load: number[], body: Body): number[] {
  return supported(strainEnergyGrad(u, points, body).grad.u, u, load, body.held);
}

/** @implicit imbalance */
export function displacement(points: number[], load: number[], body: Body): number[] {
  const { jacobian } = imbalanceSparseJacobian(zeros(points.length), points, load, body);
  return factorise(jacobian).solve(load);
}
