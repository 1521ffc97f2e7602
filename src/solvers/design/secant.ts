// What a short step δu of the design does to the merit function's gradient, to Gauss–Newton order:
// (N_uu + α G_uᵀG_u + β N_yuᵀN_yu) δu. Only the preconditioner depends on these differences.
import { addMultiple, difference, norm } from "../common/vectors.js";
import type { Merit } from "./merit.js";
import type { Evaluate, Iterate } from "./stepper.js";

const RELATIVE_LENGTH = 1e-6;

/** The factor that makes `direction` short beside `origin`. */
export function shortening(origin: Float64Array, direction: Float64Array): number {
  return (RELATIVE_LENGTH * (norm(origin) || 1)) / (norm(direction) || 1);
}

/** The change from `at` to `design`, for three calls of the adjoint. */
export function gradientChange(
  evaluate: Evaluate,
  { alpha, beta }: Merit,
  at: Iterate,
  design: Float64Array,
): Float64Array {
  const moved = evaluate({ ...at, design });
  const change = difference(moved.gradient, at.gradient);

  const multipliers = difference(moved.nextState, at.nextState);
  addMultiple(change, alpha, evaluate({ ...at, multipliers }, 0).gradient);

  const direction = difference(moved.nextMultipliers, at.nextMultipliers);
  const length = shortening(at.state, direction);
  const state = at.state.slice();
  addMultiple(state, length, direction);
  addMultiple(change, beta / length, difference(evaluate({ ...at, state }).gradient, at.gradient));
  return change;
}
