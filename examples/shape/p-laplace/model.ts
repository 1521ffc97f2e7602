// The dissipation around an obstacle, as a function of the node coordinates.
import { dissipation, type Flow, steadyFlow } from "../kit/navier-stokes.js";

/**
 * Newton's method begins at `start`, on which no derivative depends.
 * @differentiable grad tangent
 * @wrt points
 */
export function objective(points: number[], flow: Flow, start: number[]): number {
  return dissipation(steadyFlow(points, flow, start), points, flow);
}
