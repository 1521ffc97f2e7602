// An oscillator whose variable z is the inflow of a transport equation. A trajectory holds, for each
// time level, the oscillator's three variables and then the size of the step to the next level.

export type Oscillator = "Van der Pol" | "Lorenz";

export const TIME_STEP = 0.02;
export const VARIABLES = 3;
/** The numbers from one level of a trajectory to the next. */
export const STRIDE = VARIABLES + 1;
const CELLS = 20;

/** Enough to solve an implicit step to rounding error. */
const PASSES = 30;

/** The rate of change of variable k. Van der Pol's oscillator leaves y idle. */
function rate(
  k: number,
  x: number,
  y: number,
  z: number,
  p: number,
  oscillator: Oscillator,
): number {
  if (oscillator === "Van der Pol") return k === 0 ? z : k === 1 ? 0 : p * (1 - x * x) * z - x;
  return k === 0 ? 10 * (y - x) : k === 1 ? x * (p - z) - y : x * y - (8 / 3) * z;
}

/**
 * What one step of the trapezoidal rule leaves over in variable k, on its piece of the trajectory.
 * @differentiable grad
 * @wrt piece
 */
export function defect(k: number, piece: number[], p: number, oscillator: Oscillator): number {
  const [x0, y0, z0, dt, x1, y1, z1] = piece;
  const rates = rate(k, x0, y0, z0, p, oscillator) + rate(k, x1, y1, z1, p, oscillator);
  return piece[k] + (dt / 2) * rates - piece[STRIDE + k];
}

export function integrate(
  start: number[],
  steps: number,
  p: number,
  oscillator: Oscillator,
): number[] {
  const trajectory = [...start];
  for (let level = 0; level < steps; level++) {
    const before = trajectory.slice(-VARIABLES);
    const piece = [...before, TIME_STEP, ...before];
    for (let pass = 0; pass < PASSES; pass++) {
      for (let k = 0; k < VARIABLES; k++) piece[STRIDE + k] += defect(k, piece, p, oscillator);
    }
    trajectory.push(...piece.slice(VARIABLES));
  }
  return trajectory;
}

/** The time average of ‖q‖ for q_t + q_x = 0 on (0, 1), by upwind differences. */
export function meanSize(trajectory: number[]): number {
  const field = new Array<number>(CELLS + 1).fill(0);
  let integral = 0;
  let time = 0;
  for (let at = 0; at + STRIDE < trajectory.length; at += STRIDE) {
    const [z, dt] = [trajectory[at + 2], trajectory[at + VARIABLES]];
    field[0] = z;
    let square = 0;
    for (let j = CELLS; j > 0; j--) {
      field[j] -= dt * CELLS * (field[j] - field[j - 1]);
      square += field[j] ** 2 / CELLS;
    }
    integral += dt * Math.sqrt(square);
    time += dt;
  }
  return integral / time;
}
