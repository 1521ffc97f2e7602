// Code generated from "sparse.ts" by adgen. Do not edit.

import {
  MovingShadows,
  checkShadow,
  closeTape,
  copyShadow,
  joinNodes,
  openTape,
  residue,
  sparseHessianOf,
  sparseJacobianOf,
  zerosLike,
  type Shadow,
  type SparseMatrix,
} from "adgen/runtime";
import type { f } from "./sparse.js";

/** A product in which 0 wins over NaN and infinity, so that what is never used contributes nothing. */
const times = (a: number, b: number): number => {
  const product = a * b;
  // Only NaN fails this test.
  return product <= product ? product : zeroWins(a, b);
};

const zeroWins = (a: number, b: number): number => (a === 0 || b === 0 ? 0 : NaN);

/**
 * Runs {@link f} and its derivative along the direction in `d.x`.
 * The tangent of the result is left in `d.return`.
 */
export function fTangent(d: { x: number[]; return: number }, x: number[]): number {
  checkShadow("x", x, d.x);
  const dx = d.x;
  const x0 = x[0];
  const dx0 = dx[0];
  let sum = 0;
  let dSum = 0;
  for (let i = 1; i < x.length; i++) {
    const xI = x[i];
    const dxI = dx[i];
    const exp = Math.exp(xI - x[i - 1]);
    const t2 = xI ** 2;
    dSum += times(exp, dxI - dx[i - 1]) + (t2 * dx0 + x0 * (2 * xI * dxI));
    sum += exp + x0 * t2;
  }
  d.return = dSum;
  return sum;
}

/**
 * The value of {@link f} and its gradient with respect to `x`.
 */
export function fGrad(x: number[]): { value: number; grad: { x: number[] } } {
  const d = { x: zerosLike(x), return: 1 };
  const value = fAdjoint(d, x);
  return { value, grad: { x: d.x } };
}

/**
 * The value of {@link f} and its Jacobian, in compressed rows: a row for
 * each number of the result, a column for each number of `x`.
 */
export function fSparseJacobian(x: number[]): { value: number; jacobian: SparseMatrix } {
  return sparseJacobianOf<{ x: number[]; return: number }, number>({
    args: { x },
    inputs: ["x"],
    outputs: ["return"],
    written: [],
    changing: [],
    tangents: [
      { width: 4, run: (chunk) => fTangents4(chunk[0]!, chunk[1]!, chunk[2]!, chunk[3]!, x) },
      { width: 1, run: (chunk) => fTangent(chunk[0]!, x) },
    ],
    sweeps: (d, next) => fSweeps(d, next, x),
    tracing: {
      key: fPattern,
      fingerprint: { width: 1, run: (chunk) => fFingerprint(chunk[0]!, x) },
      pattern: { width: 1, run: (chunk) => fPattern(chunk[0]!, x) },
    },
  });
}

/**
 * The value of {@link f}, its gradient, and its Hessian in compressed
 * rows: a row and a column for each number of `x`.
 */
export function fSparseHessian(x: number[]): {
  value: number;
  grad: { x: number[] };
  hessian: SparseMatrix;
} {
  return sparseHessianOf<
    { x: number[]; return: Shadow<{ value: number; grad: { x: number[] } }> },
    number,
    { x: number[] }
  >({
    args: { x },
    inputs: ["x"],
    outputs: ["return"],
    written: [],
    changing: [],
    tangents: [{ width: 1, run: (chunk) => fGradTangent(chunk[0]!, x) }],
    tracing: {
      key: fGradPattern,
      fingerprint: { width: 1, run: (chunk) => fGradFingerprint(chunk[0]!, x) },
      pattern: { width: 1, run: (chunk) => fGradPattern(chunk[0]!, x) },
    },
  });
}

/**
 * Runs {@link f} and carries weights back from its outputs to its inputs.
 * The weight of the result is taken from `d.return`.
 * The gradient is added to `d.x`.
 */
function fAdjoint(d: { x: number[]; return: number }, x: number[]): number {
  checkShadow("x", x, d.x);
  const dx = d.x;
  const dResult = d.return;
  const x0 = x[0];
  let sum = 0;
  let t2 = 0;
  for (let i = 1; i < x.length; i++) {
    const xI = x[i];
    const exp = Math.exp(xI - x[i - 1]);
    const t3 = xI ** 2;
    sum += exp + x0 * t3;

    // line 4: sum += Math.exp(x[i] - x[i - 1]) + x[0] * x[i] ** 2
    const t4 = times(exp, dResult);
    const t5 = -t4;
    if (t5 !== 0) dx[i - 1] += t5;
    dx[i] += 2 * xI * (x0 * dResult) + t4;
    t2 += t3 * dResult;
  }
  if (t2 !== 0) dx[0] += t2;
  return sum;
}

/**
 * Runs {@link f} and its derivatives along 4 directions at once.
 */
function fTangents4(
  d1: { x: number[]; return: number },
  d2: { x: number[]; return: number },
  d3: { x: number[]; return: number },
  d4: { x: number[]; return: number },
  x: number[],
): number {
  checkShadow("x", x, d1.x);
  const d1x = d1.x;
  checkShadow("x", x, d2.x);
  const d2x = d2.x;
  checkShadow("x", x, d3.x);
  const d3x = d3.x;
  checkShadow("x", x, d4.x);
  const d4x = d4.x;
  const x0 = x[0];
  const d1x0 = d1x[0];
  const d2x0 = d2x[0];
  const d3x0 = d3x[0];
  const d4x0 = d4x[0];
  let sum = 0;
  let d1Sum = 0;
  let d2Sum = 0;
  let d3Sum = 0;
  let d4Sum = 0;
  for (let i = 1; i < x.length; i++) {
    const xI = x[i];
    const exp = Math.exp(xI - x[i - 1]);
    const t5 = xI ** 2;
    const t6 = exp + 2 * xI * x0;
    d1Sum = d1Sum + times(t6, d1x[i]) - times(exp, d1x[i - 1]) + t5 * d1x0;
    d2Sum = d2Sum + times(t6, d2x[i]) - times(exp, d2x[i - 1]) + t5 * d2x0;
    d3Sum = d3Sum + times(t6, d3x[i]) - times(exp, d3x[i - 1]) + t5 * d3x0;
    d4Sum = d4Sum + times(t6, d4x[i]) - times(exp, d4x[i - 1]) + t5 * d4x0;
    sum += exp + x0 * t5;
  }
  d1.return = d1Sum;
  d2.return = d2Sum;
  d3.return = d3Sum;
  d4.return = d4Sum;
  return sum;
}

/**
 * Records {@link f} once, and sweeps back for each set of weights that
 * `next` puts into `d`.
 */
function fSweeps(
  d: { x: number[]; return: number },
  next: (value: unknown) => boolean,
  x: number[],
): number {
  const shadows = new MovingShadows(d, { x: x }, [], true);
  const dx = shadows.twins.x;
  const tape = openTape();
  let stack = tape.numbers;
  let top = tape.top;
  const x0 = x[0];
  if (top + 2 * (x.length - 1) > stack.length) stack = tape.grow(top + 2 * (x.length - 1));
  let sum = 0;
  for (let i = 1; i < x.length; i++) {
    const xI = x[i];
    const exp = Math.exp(xI - x[i - 1]);
    stack[top++] = exp;
    const t2 = xI ** 2;
    stack[top++] = t2;
    sum += exp + x0 * t2;
  }
  tape.top = top;
  const mark = tape.mark();
  stack = tape.numbers;
  top = tape.top;
  while (next(sum)) {
    tape.top = top;
    tape.rewind(mark);
    stack = tape.numbers;
    top = tape.top;
    shadows.seed();
    const dResult = d.return;

    // line 4: for (let i = 1; i < x.length; i++)
    let t4 = 0;
    for (let i = x.length - 1; i >= 1; i--) {
      const t6 = stack[--top];
      const exp = stack[--top];

      // line 4: sum += Math.exp(x[i] - x[i - 1]) + x[0] * x[i] ** 2
      const t7 = times(exp, dResult);
      const t8 = -t7;
      if (t8 !== 0) dx[i - 1] += t8;
      dx[i] += times(2 * x[i], times(x0, dResult)) + t7;
      t4 += times(t6, dResult);
    }
    if (t4 !== 0) dx[0] += t4;
    shadows.finish();
  }
  closeTape(tape);
  return sum;
}

/**
 * Runs {@link f}, with a checksum of each number's dependencies for its
 * tangent.
 */
function fFingerprint(d: { x: number[]; return: number }, x: number[]): number {
  checkShadow("x", x, d.x);
  const dx = d.x;
  const x0 = x[0];
  const dx0 = dx[0];
  let sum = 0;
  let dSum = 0;
  for (let i = 1; i < x.length; i++) {
    const xI = x[i];
    dSum = residue(dSum + dx[i] + dx[i - 1] + dx0);
    sum += Math.exp(xI - x[i - 1]) + x0 * xI ** 2;
  }
  d.return = dSum;
  return sum;
}

/**
 * Runs {@link f}, with a node of the graph of dependencies for each
 * tangent.
 */
function fPattern(d: { x: number[]; return: number }, x: number[]): number {
  checkShadow("x", x, d.x);
  const dx = d.x;
  const x0 = x[0];
  const dx0 = dx[0];
  let sum = 0;
  let dSum = 0;
  for (let i = 1; i < x.length; i++) {
    const xI = x[i];
    dSum = joinNodes(joinNodes(joinNodes(dSum, dx[i]), dx[i - 1]), dx0);
    sum += Math.exp(xI - x[i - 1]) + x0 * xI ** 2;
  }
  d.return = dSum;
  return sum;
}

/**
 * The value and gradient of {@link f}, and the gradient's derivative
 * along the direction in `d`.
 */
function fGradTangent(
  d: { x: number[]; return: Shadow<{ value: number; grad: { x: number[] } }> },
  x: number[],
): { value: number; grad: { x: number[] } } {
  checkShadow("x", x, d.x);
  const dx = d.x;
  const dx2 = zerosLike(x);
  const dDx = zerosLike(x);
  const x0 = x[0];
  const dx0 = dx[0];
  let sum = 0;
  let t2 = 0;
  let t3 = 0;
  for (let i = 1; i < x.length; i++) {
    const xI = x[i];
    const dxI = dx[i];
    const exp = Math.exp(xI - x[i - 1]);
    const t7 = times(exp, dxI - dx[i - 1]);
    const t8 = 2 * xI;
    const t9 = xI ** 2;
    sum += exp + x0 * t9;

    // line 4: sum += Math.exp(x[i] - x[i - 1]) + x[0] * x[i] ** 2
    const t10 = -t7;
    const t11 = -exp;
    if (t10 !== 0) dDx[i - 1] += t10;
    if (t11 !== 0) dx2[i - 1] += t11;
    dDx[i] += x0 * (2 * dxI) + t8 * dx0 + t7;
    dx2[i] += t8 * x0 + exp;
    t2 += t9;
    t3 += t8 * dxI;
  }
  if (t3 !== 0) dDx[0] += t3;
  if (t2 !== 0) dx2[0] += t2;
  const t4: { value: number; grad: { x: number[] } } = { value: sum, grad: { x: dx2 } };
  const t5: { grad: { x: number[] } } = { grad: { x: dDx } };
  d.return = copyShadow(t4, t5, t5 as never);
  return t4;
}

/**
 * Runs {@link f}, with a checksum of each number's dependencies for its
 * tangent.
 */
function fGradFingerprint(
  d: { x: number[]; return: Shadow<{ value: number; grad: { x: number[] } }> },
  x: number[],
): { value: number; grad: { x: number[] } } {
  checkShadow("x", x, d.x);
  const dx = d.x;
  const dx2 = zerosLike(x);
  const dDx = zerosLike(x);
  const x0 = x[0];
  const dx0 = dx[0];
  let sum = 0;
  let t2 = 0;
  let t3 = 0;
  for (let i = 1; i < x.length; i++) {
    const xI = x[i];
    const dxI = dx[i];
    const t7 = residue(dxI + dx[i - 1]);
    const exp = Math.exp(xI - x[i - 1]);
    const t8 = xI ** 2;
    sum += exp + x0 * t8;

    // line 4: sum += Math.exp(x[i] - x[i - 1]) + x[0] * x[i] ** 2
    t3 = residue(t3 + dxI);
    const t9 = residue(dxI + dx0 + t7);
    const t10 = -exp;
    const dDxItem = dDx[i - 1];
    if (!(dDxItem == null)) dDx[i - 1] = residue(dDxItem + t7);
    if (t10 !== 0) dx2[i - 1] += t10;
    dDx[i] = residue(dDx[i] + t9);
    dx2[i] += 2 * xI * x0 + exp;
    t2 += t8;
  }
  const dDx0 = dDx[0];
  if (!(dDx0 == null)) dDx[0] = residue(dDx0 + t3);
  if (t2 !== 0) dx2[0] += t2;
  const t4: { value: number; grad: { x: number[] } } = { value: sum, grad: { x: dx2 } };
  const t5: { grad: { x: number[] } } = { grad: { x: dDx } };
  d.return = copyShadow(t4, t5, t5 as never);
  return t4;
}

/**
 * Runs {@link f}, with a node of the graph of dependencies for each
 * tangent.
 */
function fGradPattern(
  d: { x: number[]; return: Shadow<{ value: number; grad: { x: number[] } }> },
  x: number[],
): { value: number; grad: { x: number[] } } {
  checkShadow("x", x, d.x);
  const dx = d.x;
  const dx2 = zerosLike(x);
  const dDx = zerosLike(x);
  const x0 = x[0];
  const dx0 = dx[0];
  let sum = 0;
  let t2 = 0;
  let t3 = 0;
  for (let i = 1; i < x.length; i++) {
    const xI = x[i];
    const dxI = dx[i];
    const t7 = joinNodes(dxI, dx[i - 1]);
    const exp = Math.exp(xI - x[i - 1]);
    const t8 = xI ** 2;
    sum += exp + x0 * t8;

    // line 4: sum += Math.exp(x[i] - x[i - 1]) + x[0] * x[i] ** 2
    t3 = joinNodes(t3, dxI);
    const t9 = joinNodes(joinNodes(dxI, dx0), t7);
    const t10 = -exp;
    const dDxItem = dDx[i - 1];
    if (!(dDxItem == null)) dDx[i - 1] = joinNodes(dDxItem, t7);
    if (t10 !== 0) dx2[i - 1] += t10;
    dDx[i] = joinNodes(dDx[i], t9);
    dx2[i] += 2 * xI * x0 + exp;
    t2 += t8;
  }
  const dDx0 = dDx[0];
  if (!(dDx0 == null)) dDx[0] = joinNodes(dDx0, t3);
  if (t2 !== 0) dx2[0] += t2;
  const t4: { value: number; grad: { x: number[] } } = { value: sum, grad: { x: dx2 } };
  const t5: { grad: { x: number[] } } = { grad: { x: dDx } };
  d.return = copyShadow(t4, t5, t5 as never);
  return t4;
}
