// Code generated from "implicit.ts" by adgen. Do not edit.

import {
  closeTape,
  copyShadow,
  hessianOf,
  linearise,
  openTape,
  stopGradient,
  type Journal,
  type Linearisation,
  type Shadow,
} from "adgen/runtime";
import type { f } from "./implicit.js";

/** A product in which 0 wins over NaN and infinity, so that what is never used contributes nothing. */
const times = (a: number, b: number): number => {
  const product = a * b;
  // Only NaN fails this test.
  return product <= product ? product : zeroWins(a, b);
};

/** The same number, in a form that lets V8 count with it in an integer register. */
const asCounter = (n: number): number => Math.max(n) - 0;

const zeroWins = (a: number, b: number): number => (a === 0 || b === 0 ? 0 : NaN);

/**
 * Runs {@link f} and its derivative along the direction in `d.p`.
 * The tangent of the result is left in `d.return`.
 */
export function fTangent(d: { p: number; return: number }, p: number): number {
  const dp = d.p;
  const t = 0.1 * p * p;
  const t2 = stopGradient([Math.cbrt(p - t), t]);
  const solution: number[] = [];
  const length = t2.length;
  for (let i = 0; i < length; i++) {
    solution.push(t2[i]);
  }
  const jacobian = linearise(
    {
      name: "solve",
      residual: solveResidual,
      tangent: solveResidualTangent,
      adjoint: solveResidualAdjoint,
    },
    solution,
    t2,
    p,
  );
  const x = solution.slice();
  const dx = new Array<number>(x.length).fill(0);
  for (let i = 0; i < 1; i++) {
    const t3: number[] = [];
    const t4: number[] = [];
    let at2 = 0;
    for (let i2 = 0; i2 < length; i2++) {
      t4.push(dx[at2]);
      t3.push(x[at2]);
      at2++;
    }
    const item = t4[1];
    const t5: number[] = [times(3 * t3[0] ** 2, t4[0]) + item - dp, item - 0.1 * (2 * p * dp)];
    const dResidual: number[] = [];
    for (let i2 = 0; i2 < 2; i2++) {
      dResidual.push(t5[i2]);
    }
    const dStep = Array.from(jacobian.solve(dResidual, false));
    const solutionLength = solution.length;
    for (let i2 = 0; i2 < solutionLength; i2++) {
      dx[i2] -= dStep[i2];
      x[i2] = solution[i2];
    }
  }
  const z: number[] = [];
  const dz: number[] = [];
  let at = 0;
  for (let i = 0; i < length; i++) {
    dz.push(dx[at]);
    z.push(x[at]);
    at++;
  }
  const z0 = z[0];
  const z1 = z[1];
  d.return = z1 * dz[0] + z0 * dz[1];
  return z0 * z1;
}

/**
 * The value of {@link f} and its gradient with respect to `p`.
 */
export function fGrad(p: number): { value: number; grad: { p: number } } {
  const d = { p: 0, return: 1 };
  const value = fAdjoint(d, p);
  return { value, grad: { p: d.p } };
}

/**
 * The value of {@link f}, its gradient, and its Hessian: a row and a
 * column for each number of `p`.
 */
export function fHessian(p: number): { value: number; grad: { p: number }; hessian: number[][] } {
  return hessianOf<
    { p: number; return: Shadow<{ value: number; grad: { p: number } }> },
    number,
    { p: number }
  >(
    { args: { p }, inputs: ["p"], outputs: ["return"], written: [], changing: [] },
    { width: 1, run: (chunk, journal) => fGradTangent(chunk[0]!, journal, p) },
  );
}

function solveResidual(x: number[], arg: number[], p: number): number[] {
  const length = arg.length;
  const t: number[] = [];
  let at = 0;
  for (let i = 0; i < length; i++) {
    t.push(x[at]);
    at++;
  }
  const item = t[1];
  const t2: number[] = [t[0] ** 3 + item - p, item - p * p * 0.1];
  const residual: number[] = [];
  for (let i = 0; i < 2; i++) {
    residual.push(t2[i]);
  }
  return residual;
}

function solveResidualTangent(
  direction: number[],
  x: number[],
  arg: number[],
  _p: number,
): number[] {
  const dx = Array.from(direction);
  const length = arg.length;
  const t: number[] = [];
  const t2: number[] = [];
  let at = 0;
  for (let i = 0; i < length; i++) {
    t2.push(dx[at]);
    t.push(x[at]);
    at++;
  }
  const item = t2[1];
  const t3: number[] = [times(3 * t[0] ** 2, t2[0]) + item, item];
  const dResidual: number[] = [];
  for (let i = 0; i < 2; i++) {
    dResidual.push(t3[i]);
  }
  return Array.from(dResidual);
}

function solveResidualAdjoint(weights: number[], x: number[], arg: number[], p: number): number[] {
  const dx = new Array<number>(x.length).fill(0);
  const tape = openTape();
  let stack = tape.numbers;
  let top = tape.top;
  const length = arg.length;
  const t: number[] = [];
  const t2: number[] = [];
  if (top + length > stack.length) stack = tape.grow(top + length);
  let at = 0;
  for (let i = 0; i < length; i++) {
    stack[top++] = t.length;
    t.push(x[at]);
    t2.push(0);
    at++;
  }
  const item = t[0];
  const item2 = t[1];
  const t3: number[] = [item ** 3 + item2 - p, item2 - p * p * 0.1];
  const t4: number[] = [0, 0];
  const residual: number[] = [];
  const dResidual: number[] = [];
  if (top + 2 > stack.length) stack = tape.grow(top + 2);
  for (let i = 0; i < 2; i++) {
    stack[top++] = residual.length;
    residual.push(t3[i]);
    dResidual.push(0);
  }
  const residualLength = residual.length;
  for (let i = 0; i < residualLength; i++) {
    dResidual[i] += weights[i];
  }

  // line 13: const z = solve(p)
  for (let i = 1; i >= 0; i--) {
    const residualLength2 = stack[--top];
    const dResidualItem = dResidual[residualLength2];
    dResidual[residualLength2] = 0;
    if (dResidualItem !== 0) t4[i] += dResidualItem;
  }

  // line 1: [
  const item3 = t4[0];
  const t5 = t4[1] + item3;
  if (t5 !== 0) t2[1] += t5;
  const t6 = times(3 * item ** 2, item3);
  if (t6 !== 0) t2[0] += t6;

  // line 13: const z = solve(p)
  for (let i = length - 1; i >= 0; i--) {
    const length2 = stack[--top];
    at--;
    const item4 = t2[length2];
    t2[length2] = 0;
    if (item4 !== 0) dx[at] += item4;
  }
  const t7 = Array.from(dx);
  closeTape(tape);
  return t7;
}

/**
 * Runs {@link f} and carries weights back from its outputs to its inputs.
 * The weight of the result is taken from `d.return`.
 * The gradient is added to `d.p`.
 */
function fAdjoint(d: { p: number; return: number }, p: number): number {
  const tape = openTape();
  let stack = tape.numbers;
  let top = tape.top;
  const t = 0.1 * p * p;
  const t2 = stopGradient([Math.cbrt(p - t), t]);
  const solution: number[] = [];
  const length = t2.length;
  for (let i = 0; i < length; i++) {
    solution.push(t2[i]);
  }
  const jacobian = linearise(
    {
      name: "solve",
      residual: solveResidual,
      tangent: solveResidualTangent,
      adjoint: solveResidualAdjoint,
    },
    solution,
    t2,
    p,
  );
  const x = solution.slice();
  const dx = new Array<number>(x.length).fill(0);
  for (let i = 0; i < 1; i++) {
    const t4: number[] = [];
    const t5: number[] = [];
    if (top + length > stack.length) stack = tape.grow(top + length);
    let at2 = 0;
    for (let i2 = 0; i2 < length; i2++) {
      stack[top++] = t4.length;
      t4.push(x[at2]);
      t5.push(0);
      at2++;
    }
    const item = t4[0];
    const item2 = t4[1];
    const t6: number[] = [item ** 3 + item2 - p, item2 - p * p * 0.1];
    const residual: number[] = [];
    const dResidual: number[] = [];
    if (top + 2 > stack.length) stack = tape.grow(top + 2);
    for (let i2 = 0; i2 < 2; i2++) {
      stack[top++] = residual.length;
      residual.push(t6[i2]);
      dResidual.push(0);
    }
    tape.pushObject(t5);
    if (top + 2 > stack.length) stack = tape.grow(top + 2);
    stack[top++] = at2;
    stack[top++] = item;
    tape.pushObject([0, 0]);
    tape.pushObject(dResidual);
    const solutionLength = solution.length;
    const dStep = new Array<number>(solutionLength);
    tape.pushObject(dStep);
    dStep.fill(0);
    for (let i2 = 0; i2 < solutionLength; i2++) {
      x[i2] = solution[i2];
      dx[i2] ??= 0;
    }
  }
  const z: number[] = [];
  const dz: number[] = [];
  if (top + length > stack.length) stack = tape.grow(top + length);
  let at = 0;
  for (let i = 0; i < length; i++) {
    stack[top++] = z.length;
    z.push(x[at]);
    dz.push(0);
    at++;
  }
  const z0 = z[0];
  const z1 = z[1];
  const dResult = d.return;

  // line 14: return z[0] * z[1]
  dz[1] += z0 * dResult;
  dz[0] += z1 * dResult;

  // line 13: const z = solve(p)
  const last = length - 1;
  for (let i = last; i >= 0; i--) {
    const zLength = stack[--top];
    at--;
    const dzItem = dz[zLength];
    dz[zLength] = 0;
    if (dzItem !== 0) dx[at] += dzItem;
  }
  let dp = 0;
  for (let i = 0; i >= 0; i--) {
    const dStep = tape.popObject() as number[];
    const dResidual = tape.popObject() as number[];
    const t4 = tape.popObject() as number[];
    const item = stack[--top];
    let at2: number = asCounter(stack[--top]);
    const t5 = tape.popObject() as number[];
    for (let i2 = solution.length - 1; i2 >= 0; i2--) {
      const dxI = dx[i2];
      const t9 = -dxI;
      if (t9 !== 0) dStep[i2] += t9;
      dx[i2] = dxI;
    }
    const t6 = jacobian.solve(dStep, true);
    const length2 = t6.length;
    for (let i2 = 0; i2 < length2; i2++) {
      dResidual[i2] += t6[i2];
    }
    for (let i2 = 1; i2 >= 0; i2--) {
      const residualLength = stack[--top];
      const dResidualItem = dResidual[residualLength];
      dResidual[residualLength] = 0;
      if (dResidualItem !== 0) t4[i2] += dResidualItem;
    }

    // line 1: [
    const item2 = t4[0];
    const item3 = t4[1];
    dp -= times(2 * p, 0.1 * item3);
    dp -= item2;
    const t7 = item3 + item2;
    if (t7 !== 0) t5[1] += t7;
    const t8 = times(3 * item ** 2, item2);
    if (t8 !== 0) t5[0] += t8;

    // line 13: const z = solve(p)
    for (let i2 = last; i2 >= 0; i2--) {
      const length3 = stack[--top];
      at2--;
      const item4 = t5[length3];
      t5[length3] = 0;
      if (item4 !== 0) dx[at2] += item4;
    }
  }
  d.p += dp;
  closeTape(tape);
  return z0 * z1;
}

/**
 * The value and gradient of {@link f}, and the gradient's derivative
 * along the direction in `d`.
 */
function fGradTangent(
  d: { p: number; return: Shadow<{ value: number; grad: { p: number } }> },
  journal: Journal,
  p: number,
): { value: number; grad: { p: number } } {
  const dp = d.p;
  const tape = openTape();
  let stack = tape.numbers;
  let top = tape.top;
  const t = 0.1 * p * p;
  const t2 = stopGradient([Math.cbrt(p - t), t]);
  const solution: number[] = [];
  const length = t2.length;
  for (let i = 0; i < length; i++) {
    solution.push(t2[i]);
  }
  let jacobian!: Linearisation;
  if (journal.isLive) {
    jacobian = linearise(
      {
        name: "solve",
        residual: solveResidual,
        tangent: solveResidualTangent,
        adjoint: solveResidualAdjoint,
      },
      solution,
      t2,
      p,
    );
    journal.note(jacobian);
  } else {
    jacobian = journal.recall();
  }
  const x = solution.slice();
  const xLength = x.length;
  const dx = new Array<number>(xLength).fill(0);
  const dx2 = new Array<number>(xLength);
  const dDx = new Array<number>(xLength).fill(0);
  dDx.fill(0);
  dx2.fill(0);
  for (let i = 0; i < 2; i++) {
    const t7: number[] = [];
    const t8: number[] = [];
    const t9: number[] = [];
    const t10: number[] = [];
    if (top + length > stack.length) stack = tape.grow(top + length);
    let at2 = 0;
    for (let i2 = 0; i2 < length; i2++) {
      stack[top++] = t7.length;
      t8.push(dx[at2]);
      t7.push(x[at2]);
      t10.push(0);
      t9.push(0);
      at2++;
    }
    const item = t7[0];
    const item2 = t8[0];
    const item3 = t7[1];
    const item4 = t8[1];
    const t11: number[] = [item ** 3 + item3 - p, item3 - p * p * 0.1];
    const t12: number[] = [times(3 * item ** 2, item2) + item4 - dp, item4 - 0.1 * (2 * p * dp)];
    const residual: number[] = [];
    const dResidual: number[] = [];
    const dResidual2: number[] = [];
    const dDResidual: number[] = [];
    if (top + 2 > stack.length) stack = tape.grow(top + 2);
    for (let i2 = 0; i2 < 2; i2++) {
      stack[top++] = residual.length;
      dResidual.push(t12[i2]);
      residual.push(t11[i2]);
      dDResidual.push(0);
      dResidual2.push(0);
    }
    tape.pushObject(t9);
    tape.pushObject(t10);
    if (top + 3 > stack.length) stack = tape.grow(top + 3);
    stack[top++] = at2;
    stack[top++] = item;
    stack[top++] = item2;
    tape.pushObject([0, 0]);
    tape.pushObject([0, 0]);
    tape.pushObject(dResidual2);
    tape.pushObject(dDResidual);
    const dStep = Array.from(jacobian.solve(dResidual, false));
    const solutionLength = solution.length;
    const dStep2 = new Array<number>(solutionLength);
    const dDStep = new Array<number>(solutionLength).fill(0);
    tape.pushObject(dStep2);
    tape.pushObject(dDStep);
    dDStep.fill(0);
    dStep2.fill(0);
    for (let i2 = 0; i2 < solutionLength; i2++) {
      dx[i2] -= dStep[i2];
      x[i2] = solution[i2];
      dDx[i2] ??= 0;
      dx2[i2] ??= 0;
    }
  }
  const z: number[] = [];
  const dz: number[] = [];
  const dz2: number[] = [];
  const dDz: number[] = [];
  if (top + length > stack.length) stack = tape.grow(top + length);
  let at = 0;
  for (let i = 0; i < length; i++) {
    stack[top++] = z.length;
    dz.push(dx[at]);
    z.push(x[at]);
    dDz.push(0);
    dz2.push(0);
    at++;
  }
  const z0 = z[0];
  const z1 = z[1];
  const dz1 = dz[1];

  // line 14: return z[0] * z[1]
  dDz[1] += dz[0];
  dz2[1] += z0;
  dDz[0] += dz1;
  dz2[0] += z1;

  // line 13: const z = solve(p)
  const last = length - 1;
  for (let i = last; i >= 0; i--) {
    const zLength = stack[--top];
    at--;
    const dzItem = dz2[zLength];
    const dDzItem = dDz[zLength];
    dDz[zLength] = 0;
    dz2[zLength] = 0;
    if (dDzItem !== 0) dDx[at] += dDzItem;
    if (dzItem !== 0) dx2[at] += dzItem;
  }
  let dp2 = 0;
  let dDp = 0;
  for (let i = 1; i >= 0; i--) {
    const dDStep = tape.popObject() as number[];
    const dStep = tape.popObject() as number[];
    const dDResidual = tape.popObject() as number[];
    const dResidual = tape.popObject() as number[];
    const t7 = tape.popObject() as number[];
    const t8 = tape.popObject() as number[];
    const item = stack[--top];
    const item2 = stack[--top];
    let at2: number = asCounter(stack[--top]);
    const t9 = tape.popObject() as number[];
    const t10 = tape.popObject() as number[];
    for (let i2 = solution.length - 1; i2 >= 0; i2--) {
      const dxI = dx2[i2];
      const dDxI = dDx[i2];
      const t20 = -dDxI;
      const t21 = -dxI;
      if (t20 !== 0) dDStep[i2] += t20;
      if (t21 !== 0) dStep[i2] += t21;
      dDx[i2] = dDxI;
      dx2[i2] = dxI;
    }
    const t11 = jacobian.solve(dStep, true);
    const t12 = Array.from(jacobian.solve(dDStep, true));
    const length2 = t11.length;
    for (let i2 = 0; i2 < length2; i2++) {
      dDResidual[i2] += t12[i2];
      dResidual[i2] += t11[i2];
    }
    for (let i2 = 1; i2 >= 0; i2--) {
      const residualLength = stack[--top];
      const dResidualItem = dResidual[residualLength];
      const dDResidualItem = dDResidual[residualLength];
      dDResidual[residualLength] = 0;
      dResidual[residualLength] = 0;
      if (dDResidualItem !== 0) t7[i2] += dDResidualItem;
      if (dResidualItem !== 0) t8[i2] += dResidualItem;
    }

    // line 1: [
    const item3 = t8[0];
    const item4 = t7[0];
    const item5 = t8[1];
    const item6 = t7[1];
    const t13 = 0.1 * item5;
    const t14 = 2 * p;
    dDp -= times(t13, 2 * dp) + times(t14, 0.1 * item6);
    dp2 -= times(t14, t13);
    dDp -= item4;
    dp2 -= item3;
    const t15 = item6 + item4;
    const t16 = item5 + item3;
    if (t15 !== 0) t9[1] += t15;
    if (t16 !== 0) t10[1] += t16;
    const t17 = 3 * item2 ** 2;
    const t18 = times(item3, 3 * (2 * item2 * item)) + times(t17, item4);
    const t19 = times(t17, item3);
    if (t18 !== 0) t9[0] += t18;
    if (t19 !== 0) t10[0] += t19;

    // line 13: const z = solve(p)
    for (let i2 = last; i2 >= 0; i2--) {
      const length3 = stack[--top];
      at2--;
      const item7 = t10[length3];
      const item8 = t9[length3];
      t9[length3] = 0;
      t10[length3] = 0;
      if (item8 !== 0) dDx[at2] += item8;
      if (item7 !== 0) dx2[at2] += item7;
    }
  }
  const t3: { value: number; grad: { p: number } } = { value: z0 * z1, grad: { p: dp2 } };
  const t4: { grad: { p: number } } = { grad: { p: dDp } };
  closeTape(tape);
  d.return = copyShadow(t3, t4, t4 as never);
  return t3;
}
