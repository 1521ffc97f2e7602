// Code generated from "rows.ts" by adgen. Do not edit.

import { copyShadow, rowsOf } from "adgen/runtime";
import type { f } from "./rows.js";

/** A product in which 0 wins over NaN and infinity, so that what is never used contributes nothing. */
const times2 = (a: number, b: number): number => {
  const product = a * b;
  // Only NaN fails this test.
  return product <= product ? product : zeroWins(a, b);
};

const zeroWins = (a: number, b: number): number => (a === 0 || b === 0 ? 0 : NaN);

/**
 * Runs {@link f} and its derivative along the direction in `d.x` and
 * `d.y`.
 * The tangent of the result is left in `d.return`.
 */
export function fTangent(
  d: { x: number; y: number; return: number[] },
  x: number,
  y: number,
  times: number[],
): number[] {
  const dx = d.x;
  const dy = d.y;
  const count = times.length;
  const mapped: number[] = [];
  const dMapped: number[] = [];
  for (let i = 0; i < count; i++) {
    const timesI = times[i];
    const exp = Math.exp(-y * timesI);
    dMapped.push(exp * dx + x * times2(exp, timesI * -dy));
    mapped.push(x * exp);
  }
  d.return = copyShadow(mapped, dMapped, d.return);
  return mapped;
}

/**
 * The value of {@link f} and its Jacobian: a row for each number of the
 * result, a column for each number of `x` and `y`.
 */
export function fJacobian(
  x: number,
  y: number,
  times: number[],
): { value: number[]; jacobian: number[][] } {
  const count = times.length;
  const mapped: number[] = [];
  const d1Mapped: number[] = [];
  const d2Mapped: number[] = [];
  for (let i = 0; i < count; i++) {
    const timesI = times[i];
    const exp = Math.exp(-y * timesI);
    d1Mapped.push(exp);
    d2Mapped.push(-times2(timesI, times2(exp, x)));
    mapped.push(x * exp);
  }
  return { value: mapped, jacobian: rowsOf(mapped, [d1Mapped, d2Mapped]) };
}
