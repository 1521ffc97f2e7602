// Least squares shadowing: of all trajectories that satisfy the time steps, with any start and any
// step sizes, the one nearest to a reference. Unlike a run from a fixed start, it depends smoothly on
// the parameter even under chaos.
import { type Band, place, solveBand, zeroBand } from "../banded.js";
import { defectGrad } from "./model.ad.js";
import { meanSize, type Oscillator, STRIDE, TIME_STEP, VARIABLES } from "./model.js";

export interface Shadowing {
  oscillator: Oscillator;
  reference: number[];
  /** The weight of relative changes in the step sizes, against changes in y. */
  dilationWeight: number;
  /** The mean size that the design should give. */
  target: number;
}

/** A row of the defects' Jacobian A, whose other entries are zero. */
interface Row {
  start: number;
  entries: number[];
}

/** A W⁻¹ Aᵀ, where `freedom` is the diagonal of W⁻¹. */
function schurComplement(rows: Row[], freedom: number[]): Band {
  // A step's rows meet only each other and those of the steps beside it.
  const width = 2 * VARIABLES - 1;
  const matrix = zeroBand(rows.length, width);
  rows.forEach(({ start, entries }, i) => {
    for (let j = Math.max(i - width, 0); j <= i; j++) {
      const shift = start - rows[j].start;
      let sum = 0;
      for (let k = 0; k + shift < entries.length; k++) {
        sum += entries[k] * freedom[start + k] * rows[j].entries[k + shift];
      }
      matrix.entries[place(width, i, j)] = sum;
    }
  });
  return matrix;
}

/**
 * Moves the trajectory `state` to the point nearest to the reference at which the linearised defects
 * vanish. Returns the objective before that.
 * @differentiable adjoint
 * @wrt state, design
 */
export function step(state: number[], design: number[], problem: Shadowing): number {
  const { oscillator, reference, dilationWeight, target } = problem;
  const objective = (meanSize(state) - target) ** 2 / 2;

  const offset = state.map((entry, k) => entry - reference[k]);
  const rows: Row[] = [];
  const defects: number[] = [];
  for (let start = 0; start + STRIDE < state.length; start += STRIDE) {
    const piece = state.slice(start, start + STRIDE + VARIABLES);
    for (let k = 0; k < VARIABLES; k++) {
      const { value, grad } = defectGrad(k, piece, design[0], oscillator);
      rows.push({ start, entries: grad.piece });
      defects.push(grad.piece.reduce((sum, a, j) => sum - a * offset[start + j], value));
    }
  }

  const freedom = state.map((_, k) =>
    k % STRIDE < VARIABLES ? 1 : TIME_STEP ** 2 / dilationWeight,
  );
  const multipliers = solveBand(schurComplement(rows, freedom), defects);
  reference.forEach((value, k) => (state[k] = value));
  rows.forEach(({ start, entries }, i) => {
    entries.forEach((a, k) => (state[start + k] -= freedom[start + k] * a * multipliers[i]));
  });
  return objective;
}
