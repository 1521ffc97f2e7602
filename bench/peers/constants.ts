// Data that the peers' users would prepare once, outside the function that they differentiate.
import type { Layer } from "../gradbench/functions/lstm.js";

export const samplePoints = (n: number): number[] =>
  Array.from({ length: n }, (_, i) => -1 + (2 * i) / (n - 1));

/** The design matrix of a polynomial fit. */
export const powersOf = (points: number[], count: number): number[][] =>
  points.map((t) => Array.from({ length: count }, (_, j) => t ** j));

/** Where an entry below the diagonal of a `d` × `d` matrix comes, counting column by column. */
export const lowerIndex = (d: number, row: number, column: number): number =>
  column * d - (column * (column + 1)) / 2 + row - column - 1;

/** The matrix that takes a diagonal, followed by the entries below it, to the whole matrix by rows. */
export function triangleScatter(d: number): number[][] {
  const scatter = Array.from({ length: (d * (d + 1)) / 2 }, () => Array<number>(d * d).fill(0));
  for (let row = 0; row < d; row++) {
    scatter[row][row * d + row] = 1;
    for (let column = 0; column < row; column++)
      scatter[d + lowerIndex(d, row, column)][row * d + column] = 1;
  }
  return scatter;
}

export const asRows = (rows: Float64Array[]): number[][] => rows.map((row) => Array.from(row));

/** A layer's four rows of weights, then its four rows of biases. */
export function gateRows({ weight, bias }: Layer): number[][] {
  const b = weight.length / 4;
  return [weight, bias].flatMap((list) =>
    asRows([0, 1, 2, 3].map((gate) => list.subarray(gate * b, (gate + 1) * b))),
  );
}
