// Checks of derivatives at sizes where only one direction can be afforded.
import type { SparseMatrix } from "adgen/runtime";
import { differences } from "../test/support/differences.js";
import { numberAt, pathsUnder, set, type Values } from "../test/support/values.js";
import { noise } from "./noise.js";

const TOLERANCE = 1e-6;

/** `product` multiplies the Jacobian of `evaluate` by a direction in the arguments named `wrt`. */
function checkDirection(
  evaluate: () => number[],
  args: Values,
  wrt: readonly string[],
  product: (direction: number[]) => number[],
): void {
  const paths = pathsUnder(args, wrt);
  const direction = noise(paths.length, 0.5);
  const slopes = product(direction);
  const size = slopes.reduce((largest, slope) => Math.max(largest, Math.abs(slope)), 0);
  if (!(size > 0 && size < Infinity)) throw new Error(`The largest slope is ${size}.`);
  // In place: copies would have other hidden classes, and slow the function that is to be timed.
  const start = paths.map((path) => numberAt(args, path));
  const move = (step: number): void =>
    paths.forEach((path, k) => set(args, path, start[k] + step * direction[k]));
  const along = (step: number): number[] => {
    move(step);
    return evaluate();
  };
  const bound = TOLERANCE * size;
  differences(
    along,
    0,
    slopes.map(() => bound),
  ).forEach((wanted, i) => {
    if (wanted === undefined || !(Math.abs(slopes[i] - wanted) <= bound))
      throw new Error(`Output ${i} has the slope ${slopes[i]}, but differences give ${wanted}.`);
  });
  move(0);
}

export function checkGradient(f: (...args: unknown[]) => number, args: Values, grad: Values): void {
  const wrt = Object.keys(grad);
  const entries = pathsUnder(args, wrt).map((path) => numberAt(grad, path));
  checkDirection(
    () => [f(...Object.values(args))],
    args,
    wrt,
    (direction) => [entries.reduce((sum, entry, k) => sum + entry * direction[k], 0)],
  );
}

export function checkSparseJacobian(
  evaluate: () => number[],
  args: Values,
  wrt: readonly string[],
  { rows, rowStart, columnIndex, values }: SparseMatrix,
): void {
  checkDirection(evaluate, args, wrt, (direction) =>
    Array.from({ length: rows }, (_, row) => {
      let sum = 0;
      for (let at = rowStart[row]; at < rowStart[row + 1]; at++)
        sum += values[at] * direction[columnIndex[at]];
      return sum;
    }),
  );
}
