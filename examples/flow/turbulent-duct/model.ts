// The loss in a diffuser with the Spalart–Allmaras model. The wall distance moves with the mesh.
import { diffuser, hicksHenne } from "../curves.js";
import { pressureLoss, sharesAlong, type Station } from "../duct.js";
import { turbulentFlow } from "../turbulent-station.js";

export interface Duct {
  grid: number[];
  steps: number;
  /** Whether the derivative takes the eddy viscosity as constant. */
  isFrozen: boolean;
}

/** The design is the heights of Hicks–Henne bumps, and last the logarithm of the viscosity. */
export function flow(design: number[], { grid, steps, isFrozen }: Duct): Station[] {
  const heights = sharesAlong(steps).map((t) => diffuser(t) + hicksHenne(design.slice(0, -1), t));
  return turbulentFlow(heights, grid, Math.exp(design[design.length - 1]), isFrozen);
}

/**
 * @differentiable grad tangent
 * @wrt design
 */
export function loss(design: number[], duct: Duct): number {
  return pressureLoss(flow(design, duct));
}
