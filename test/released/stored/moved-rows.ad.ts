// Code generated from "moved-rows.ts" by adgen. Do not edit.

import {
  MovingShadows,
  checkShadow,
  clearShadow,
  refitShadow,
  shadowsOf,
  type Shadow,
} from "adgen/runtime";
import type { f } from "./moved-rows.js";

/** A product in which 0 wins over NaN and infinity, so that what is never used contributes nothing. */
const times = (a: number, b: number): number => {
  const product = a * b;
  // Only NaN fails this test.
  return product <= product ? product : zeroWins(a, b);
};

const zeroWins = (a: number, b: number): number => (a === 0 || b === 0 ? 0 : NaN);

/**
 * Runs {@link f} and its derivative along the direction in `d.a`, `d.row`
 * and `d.gain`.
 * The tangent of the result is left in `d.return`.
 * The tangents of what it writes are left in `d.rows`.
 */
export function fTangent(
  d: {
    a: number[];
    row: number[];
    rows: number[][];
    gain: Shadow<number | number[]>;
    return: number;
  },
  a: number[],
  row: number[],
  rows: number[][],
  gain: number | number[],
): number {
  checkShadow("a", a, d.a);
  checkShadow("row", row, d.row);
  checkShadow("gain", gain, d.gain);
  d.rows = refitShadow("rows", rows, d.rows, true, []);
  clearShadow(d.rows);
  const da = d.a;
  const dRow = d.row;
  const dRows = d.rows;
  let dGain: number = d.gain as unknown as number;
  dRows[0] = dRow;
  rows[0] = row;
  const a0 = a[0];
  const item = rows[0][1];
  const t6 = a0 * item;
  let t7 = 0;
  if (typeof gain === "number") {
    t7 = gain as number;
  } else {
    t7 = 1;
    dGain = 0;
  }
  d.return = t7 * (item * da[0] + a0 * dRows[0][1]) + t6 * dGain;
  return t6 * t7;
}

/**
 * Runs {@link f} and carries weights back from its outputs to its inputs.
 * The weight of the result is taken from `d.return`.
 * The gradient is added to `d.a`, `d.row` and `d.gain`.
 * In `d.rows`, weights of the final contents are replaced by those of the
 * initial ones.
 */
export function fAdjoint(
  d: {
    a: number[];
    row: number[];
    rows: number[][];
    gain: Shadow<number | number[]>;
    return: number;
  },
  a: number[],
  row: number[],
  rows: number[][],
  gain: number | number[],
): number {
  const shadows = new MovingShadows(d, { a: a, row: row, rows: rows, gain: gain }, ["rows"], true);
  const da = shadows.twins.a;
  const dRow = shadows.twins.row;
  const dRows = shadows.twins.rows;
  rows[0] = row;
  dRows[0] = dRow;
  const a0 = a[0];
  const dRows0 = dRows[0];
  const item = rows[0][1];
  const t = a0 * item;
  const condition = typeof gain === "number";
  const t2 = condition ? (gain as number) : 1;
  shadows.seed();
  const dResult = d.return;

  // line 5: return a[0] * rows[0][1] * (typeof gain === "number" ? g…
  const t4 = times(t2, dResult);
  let dGain = times(t, dResult);
  dGain = condition ? dGain : 0;
  const t5 = times(item, t4);
  const t6 = times(a0, t4);
  if (t6 !== 0) dRows0[1] += t6;
  if (t5 !== 0) da[0] += t5;
  if (condition) (d.gain as number) += dGain;
  shadows.finish();
  return t * t2;
}

/**
 * The value of {@link f} and its gradient with respect to `a`, `row` and
 * `gain`.
 */
export function fGrad(
  a: number[],
  row: number[],
  rows: number[][],
  gain: number | number[],
): { value: number; grad: { a: number[]; row: number[]; gain: Shadow<number | number[]> } } {
  const d = { ...shadowsOf({ a, row, rows, gain }, ["rows"]), return: 1 };
  const value = fAdjoint(d, a, row, rows, gain);
  return { value, grad: { a: d.a, row: d.row, gain: d.gain } };
}
