// A channel that a unit force drives, with the Baldwin–Lomax model. Its searches need no special care.
import { stopGradient } from "adgen/runtime";

export interface Mixing {
  eddy: number[];
  /** Where the model's function F is largest. */
  peak: number;
}

function baldwinLomax(y: number[], shears: number[], viscosity: number): Mixing {
  const friction = Math.sqrt(viscosity * shears[0]);
  const damped = y.map((it) => it * (1 - Math.exp((-it * friction) / viscosity / 26)));
  let peak = 0;
  for (let j = 1; j < y.length; j++) {
    if (damped[j] * shears[j] > damped[peak] * shears[peak]) peak = j;
  }
  const wake = y[peak] * damped[peak] * shears[peak];
  const eddy = y.map((it) => (0.0168 * 1.6 * wake) / (1 + 5.5 * ((0.3 * it) / y[peak]) ** 6));
  for (let j = 0; j < y.length; j++) {
    const inner = (0.4 * damped[j]) ** 2 * shears[j];
    if (inner >= eddy[j]) break;
    eddy[j] = inner;
  }
  return { eddy, peak };
}

const middlesOf = (height: number, grid: number[]): number[] =>
  grid.slice(1).map((share, j) => (height * (grid[j] + share)) / 2);

const shearsOf = (y: number[], eddy: number[], height: number, viscosity: number): number[] =>
  y.map((it, j) => (height - it) / (viscosity + eddy[j]));

export function mixingOf(height: number, viscosity: number, grid: number[]): Mixing {
  const y = middlesOf(height, grid);
  let eddy = y.map(() => 0);
  /** @fixedPoint eddy */
  for (let pass = 0; pass < 1000; pass++) {
    const next = baldwinLomax(y, shearsOf(y, eddy, height, viscosity), viscosity);
    if (next.eddy.every((it, j) => Math.abs(it - eddy[j]) <= 1e-13 * it)) return next;
    eddy = eddy.map((it, j) => (it + next.eddy[j]) / 2);
  }
  throw new Error("The eddy viscosity does not settle.");
}

/**
 * If `isFrozen`, the derivative takes the eddy viscosity as constant.
 * @differentiable grad
 * @wrt height, viscosity
 */
export function centreSpeed(
  height: number,
  viscosity: number,
  grid: number[],
  isFrozen: boolean,
): number {
  const { eddy } = mixingOf(height, viscosity, grid);
  const shears = shearsOf(
    middlesOf(height, grid),
    isFrozen ? stopGradient(eddy) : eddy,
    height,
    viscosity,
  );
  return shears.reduce((sum, shear, j) => sum + shear * height * (grid[j + 1] - grid[j]), 0);
}
