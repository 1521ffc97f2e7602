// Least squares shadowing: of all trajectories that satisfy the time steps, with any start and any
// step sizes, the one nearest to a reference. Unlike a run from a fixed start, it depends smoothly on
// the parameter even under chaos.
import { type Row, solveLinear } from "../../sparse.js";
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
interface Run {
  start: number;
  entries: number[];
}

/** A W⁻¹ Aᵀ, where `freedom` is the diagonal of W⁻¹. */
function schurComplement(rows: Run[], freedom: number[]): Row[] {
  return rows.map(({ start, entries }, i) => {
    // A step's rows meet only each other and those of the steps beside it.
    const first = i - (i % VARIABLES);
    const row: Row = { columns: [], values: [] };
    for (
      let j = Math.max(first - VARIABLES, 0);
      j < Math.min(first + 2 * VARIABLES, rows.length);
      j++
    ) {
      const shift = start - rows[j].start;
      let sum = 0;
      for (let k = Math.max(0, -shift); k < entries.length - Math.max(0, shift); k++) {
        sum += entries[k] * freedom[start + k] * rows[j].entries[k + shift];
      }
      row.columns.push(j);
      row.values.push(sum);
    }
    return row;
  });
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
  const rows: Run[] = [];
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
  const multipliers = solveLinear(schurComplement(rows, freedom), defects);
  reference.forEach((value, k) => (state[k] = value));
  rows.forEach(({ start, entries }, i) => {
    entries.forEach((a, k) => (state[start + k] -= freedom[start + k] * a * multipliers[i]));
  });
  return objective;
}
