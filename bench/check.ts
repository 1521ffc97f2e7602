// Checks of derivatives at sizes where only one direction can be afforded.
import type { SparseMatrix } from "adgen/runtime";
import { differences } from "../test/support/differences.js";
import { clone, numberAt, pathsUnder, set, type Values } from "../test/support/values.js";
import { noise } from "./noise.js";

const TOLERANCE = 1e-6;

/** `product` multiplies the Jacobian of `evaluate` by a direction in the arguments named `wrt`. */
function checkDirection(
  evaluate: (args: Values) => number[],
  args: Values,
  wrt: readonly string[],
  product: (direction: number[]) => number[],
): void {
  const paths = pathsUnder(args, wrt);
  const direction = noise(paths.length, 0.5);
  const slopes = product(direction);
  const size = slopes.reduce((largest, slope) => Math.max(largest, Math.abs(slope)), 0);
  if (!(size > 0 && size < Infinity)) throw new Error(`The largest slope is ${size}.`);
  const moved = clone(args);
  const along = (step: number): number[] => {
    paths.forEach((path, k) => set(moved, path, numberAt(args, path) + step * direction[k]));
    return evaluate(moved);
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
}

export function checkGradient(f: (...args: unknown[]) => number, args: Values, grad: Values): void {
  const wrt = Object.keys(grad);
  const entries = pathsUnder(args, wrt).map((path) => numberAt(grad, path));
  checkDirection(
    (moved) => [f(...Object.values(moved))],
    args,
    wrt,
    (direction) => [entries.reduce((sum, entry, k) => sum + entry * direction[k], 0)],
  );
}

export function checkSparseJacobian<Arguments extends Values>(
  evaluate: (args: Arguments) => number[],
  args: Arguments,
  wrt: readonly string[],
  { rows, rowStart, columnIndex, values }: SparseMatrix,
): void {
  checkDirection(evaluate as (args: Values) => number[], args, wrt, (direction) =>
    Array.from({ length: rows }, (_, row) => {
      let sum = 0;
      for (let at = rowStart[row]; at < rowStart[row + 1]; at++)
        sum += values[at] * direction[columnIndex[at]];
      return sum;
    }),
  );
}
