// Code generated from "checked.ts" by adgen. Do not edit.
// Options: {"checked":true}

import { checkFactors, checkFinite, noteEvent } from "adgen/runtime";
import type { f } from "./checked.js";

/** A product in which 0 wins over NaN and infinity, so that what is never used contributes nothing. */
const times = (a: number, b: number): number => {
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
  d: { x: number; y: number; return: number },
  x: number,
  y: number,
): number {
  const dx = d.x;
  const dy = d.y;
  const signX = Math.sign(x);
  const t = times(signX, dx);
  checkFactors("checked.ts:3:10", signX, dx);
  checkFinite("checked.ts:3:10", t, dx);
  const absX = Math.abs(x);
  if (absX === 0) noteEvent("kink", "Math.abs at 0", "checked.ts:3:10");
  const t4 = y * t;
  checkFinite("checked.ts:3:10", t4, t);
  const t6 = absX * dy;
  checkFinite("checked.ts:3:10", t6, dy);
  const t8 = t4 + t6;
  checkFinite("checked.ts:3:10", t8, t4, t6);
  const sqrtY = Math.sqrt(y);
  const condition = sqrtY === 0;
  const t10 = condition ? 0 : 0.5 / sqrtY;
  const t11 = times(t10, dy);
  checkFactors("checked.ts:3:28", t10, dy);
  checkFinite("checked.ts:3:28", t11, dy);
  if (condition) noteEvent("kink", "Math.sqrt at 0", "checked.ts:3:28");
  const t14 = t8 + t11;
  checkFinite("checked.ts:3:10", t14, t8, t11);
  d.return = t14;
  return absX * y + sqrtY;
}

/**
 * The value of {@link f} and its gradient with respect to `x` and `y`.
 */
export function fGrad(x: number, y: number): { value: number; grad: { x: number; y: number } } {
  const d = { x: 0, y: 0, return: 1 };
  const value = fAdjoint(d, x, y);
  return { value, grad: { x: d.x, y: d.y } };
}

/**
 * Runs {@link f} and carries weights back from its outputs to its inputs.
 * The weight of the result is taken from `d.return`.
 * The gradient is added to `d.x` and `d.y`.
 */
function fAdjoint(d: { x: number; y: number; return: number }, x: number, y: number): number {
  const absX = Math.abs(x);
  if (absX === 0) noteEvent("kink", "Math.abs at 0", "checked.ts:3:10");
  const sqrtY = Math.sqrt(y);
  const condition = sqrtY === 0;
  if (condition) noteEvent("kink", "Math.sqrt at 0", "checked.ts:3:28");
  const dResult = d.return;

  // line 3: return Math.abs(x) * y + Math.sqrt(y)
  const t = condition ? 0 : 0.5 / sqrtY;
  const dy = times(t, dResult);
  checkFactors("checked.ts:3:28", t, dResult);
  checkFinite("checked.ts:3:28", dy, dResult);
  const t4 = y * dResult;
  checkFinite("checked.ts:3:10", t4, dResult);
  const t6 = absX * dResult;
  checkFinite("checked.ts:3:10", t6, dResult);
  const dy2 = dy + t6;
  checkFinite("checked.ts:3:10", dy2, dy, t6);
  const signX = Math.sign(x);
  const dx = times(signX, t4);
  checkFactors("checked.ts:3:10", signX, t4);
  checkFinite("checked.ts:3:10", dx, t4);
  d.x += dx;
  d.y += dy2;
  return absX * y + sqrtY;
}
