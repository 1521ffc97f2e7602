// The wall law, which bridges the gap between the mesh and the real wall.
import { KARMAN } from "../wall-law.js";

export const GAP = 0.003;
const INTERCEPT = 5.5;
/** In wall units: where the two branches meet. */
export const SUBLAYER = 11.4453;

export function slipExcess(friction: number, slip: number, viscosity: number): number {
  const yPlus = (GAP * friction) / viscosity;
  return friction * (yPlus < SUBLAYER ? yPlus : Math.log(yPlus) / KARMAN + INTERCEPT) - slip;
}

/**
 * Any root finder will do, since the derivative is that of the root.
 * @implicit slipExcess
 * @differentiable grad
 * @wrt slip
 */
export function frictionVelocity(slip: number, viscosity: number): number {
  let friction = Math.sqrt((slip * viscosity) / GAP);
  if ((GAP * friction) / viscosity < SUBLAYER) return friction;
  for (let pass = 0; pass < 30; pass++) {
    friction *= slip / (slipExcess(friction, slip, viscosity) + slip);
  }
  return friction;
}
