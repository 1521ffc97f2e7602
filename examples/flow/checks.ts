// What the flow examples check and print. Differences serve only to check generated derivatives.
import { startTable } from "../table.js";
import { largest } from "./vectors.js";

/** The largest difference, over the largest expected entry. */
export const relativeError = (got: ArrayLike<number>, expected: ArrayLike<number>): number =>
  largest(Array.from(got, (value, k) => value - expected[k])) / largest(expected);

/** A direction that favours no entry. */
export const anyDirection = (length: number): number[] =>
  Array.from({ length }, (_, k) => 1 + Math.sin(k * k) / 2);

/** Central differences by the variables `which`. */
export function differences(
  f: (x: number[]) => number,
  at: number[],
  step: number,
  which = [...at.keys()],
): number[] {
  return which.map((k) => (f(at.with(k, at[k] + step)) - f(at.with(k, at[k] - step))) / (2 * step));
}

/** Prints the relative error. One above the limit makes the example end with a failure. */
export function check(
  label: string,
  got: ArrayLike<number>,
  expected: ArrayLike<number>,
  limit: number,
): void {
  const error = relativeError(got, expected);
  checkThat(`${label}: ${error.toExponential(1)}, limit ${limit.toExponential(0)}`, error <= limit);
}

export function checkThat(claim: string, holds: boolean): void {
  console.log(`${holds ? "ok    " : "FAILED"}  ${claim}`);
  if (!holds) process.exitCode = 1;
}

/** Prints rows of numbers under their names. A row may end early, or have NaN for a gap. */
export function printFigures(
  title: string,
  columns: string[],
  rows: Record<string, ArrayLike<number>>,
  digits = 6,
): void {
  const width = Math.max(title.length, ...Object.keys(rows).map((name) => name.length)) + 1;
  console.log();
  const printRow = startTable(title.padEnd(width), ...columns.map((it) => it.padStart(digits + 6)));
  const format = (value: number): string =>
    Number.isNaN(value) ? "" : `${Number(value.toPrecision(digits))}`;
  for (const [name, row] of Object.entries(rows)) printRow(name, ...Array.from(row, format));
  console.log();
}
