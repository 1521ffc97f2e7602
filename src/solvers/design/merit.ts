// The doubly augmented Lagrangian Lᵃ = ½α‖Δy‖² + ½β‖Δλ‖² + f + λᵀΔy, where Δy and Δλ are the next
// steps of state and multipliers. With √(αβ)(1 − ρ) large enough, its minima are the optimal designs.
import { difference, dot } from "../common/vectors.js";
import type { Iterate } from "./stepper.js";

/** √(αβ)(1 − ρ), which must exceed 1. */
const WEIGHT = 3;

/** Relative to the Lagrangian, a disagreement this small may be rounding error. */
const NOISE = 1e-11;

function lagrangian({ objective, multipliers, state, nextState }: Iterate): number {
  let sum = objective;
  for (let i = 0; i < state.length; i++) sum += multipliers[i] * (nextState[i] - state[i]);
  return sum;
}

/** The derivative of the Lagrangian at `at`, along the way from `from` to `to`. */
function slope(at: Iterate, from: Iterate, to: Iterate): number {
  let sum = dot(at.gradient, difference(to.design, from.design));
  for (let i = 0; i < at.state.length; i++) {
    sum += (at.nextMultipliers[i] - at.multipliers[i]) * (to.state[i] - from.state[i]);
    sum += (at.nextState[i] - at.state[i]) * (to.multipliers[i] - from.multipliers[i]);
  }
  return sum;
}

export class Merit {
  alpha = 1;
  beta = 1;
  private meanStateSquare = 0;
  private meanAdjointSquare = 0;

  /** Sets αβ from the gap 1 − ρ, and α/β so that both penalties have lately been equal. */
  adapt({ stateResidual, adjointResidual }: Iterate, gap: number): void {
    const share = gap / 2;
    this.meanStateSquare += share * (stateResidual ** 2 - this.meanStateSquare);
    this.meanAdjointSquare += share * (adjointResidual ** 2 - this.meanAdjointSquare);
    const ratio = Math.sqrt(this.meanAdjointSquare / this.meanStateSquare);
    const balance = ratio > 0 && ratio < Infinity ? ratio : 1;
    this.alpha = (WEIGHT / gap) * balance;
    this.beta = WEIGHT / gap / balance;
  }

  penalty({ stateResidual, adjointResidual }: Iterate): number {
    return (this.alpha * stateResidual ** 2 + this.beta * adjointResidual ** 2) / 2;
  }

  /** Lᵃ(to) − Lᵃ(from) */
  change(from: Iterate, to: Iterate): number {
    if (!to.isFinite) return Infinity;
    const before = lagrangian(from);
    const measured = lagrangian(to) - before;
    // Near the optimum the values differ by less than their rounding, but the slopes do not.
    const integrated = (slope(from, from, to) + slope(to, from, to)) / 2;
    const isNoise = Math.abs(measured - integrated) <= NOISE * Math.abs(before);
    return (isNoise ? integrated : measured) + this.penalty(to) - this.penalty(from);
  }
}
