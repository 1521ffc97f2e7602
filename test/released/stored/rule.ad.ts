// Code generated from "rule.ts" by adgen. Do not edit.

import {
  checkApart,
  checkShadow,
  closeTape,
  openTape,
  stopGradient,
  zerosLike,
} from "adgen/runtime";
import type { f } from "./rule.js";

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
  const count = x.length;
  const v: number[] = [];
  const dv: number[] = [];
  for (let i = 0; i < count; i++) {
    const xI = x[i];
    dv.push(Math.cos(xI) * dx[i]);
    v.push(Math.sin(xI));
  }
  checkApart("scale", v, x);
  const vLength = v.length;
  const t3: number[] = [];
  for (let i = 0; i < vLength; i++) {
    t3.push(v[i]);
  }
  const t4: number[] = [];
  for (let i = 0; i < count; i++) {
    t4.push(x[i]);
  }
  const dInputs: number[] = [];
  for (let i = 0; i < vLength; i++) {
    dInputs.push(dv[i]);
  }
  for (let i = 0; i < count; i++) {
    dInputs.push(dx[i]);
  }
  const t5 = stopGradient(v);
  scale(t5, stopGradient(x));
  const outputs: number[] = [];
  const length = t5.length;
  for (let i = 0; i < length; i++) {
    outputs.push(t5[i]);
  }
  const outputsLength = outputs.length;
  const t6 = new Array<number>(outputsLength).fill(0);
  const t7 = new Array<number>(outputsLength).fill(0);
  for (let i = 0; i < outputsLength; i++) {
    t6[i] = 1;
    const scaleAdjointOnResult = scaleAdjointOn(Array.from(t6), t3, t4);
    t6[i] = 0;
    const length2 = scaleAdjointOnResult.length;
    let t8 = 0;
    for (let i2 = 0; i2 < length2; i2++) {
      t8 += times(scaleAdjointOnResult[i2], dInputs[i2]);
    }
    t7[i] = t8;
  }
  const dResults = Array.from(t7);
  let at = 0;
  for (let i = 0; i < vLength; i++) {
    dv[i] = dResults[at];
    v[i] = outputs[at];
    at++;
  }
  const v0 = v[0];
  const v1 = v[1];
  d.return = v1 * dv[0] + v0 * dv[1];
  return v0 * v1;
}

/**
 * The value of {@link f} and its gradient with respect to `x`.
 */
export function fGrad(x: number[]): { value: number; grad: { x: number[] } } {
  const d = { x: zerosLike(x), return: 1 };
  const value = fAdjoint(d, x);
  return { value, grad: { x: d.x } };
}

function scale(v: number[], by: number[]): void {
  for (let i = 0; i < v.length; i++) {
    v[i] = Number(String(v[i] * by[i]));
  }
}

function scaleAdjoint(
  d: { return: undefined; v: number[]; by: number[] },
  v: number[],
  by: number[],
): void {
  for (let i = 0; i < v.length; i++) {
    const dBy = d.by;
    const dV = d.v;
    const item = dV[i];
    dBy[i] += item * v[i];
    dV[i] = item * by[i];
  }
  checkApart("scale", v, by);
  const vLength = v.length;
  const t2 = stopGradient(v);
  scale(t2, stopGradient(by));
  const outputs: number[] = [];
  const length = t2.length;
  for (let i = 0; i < length; i++) {
    outputs.push(t2[i]);
  }
  let at = 0;
  for (let i = 0; i < vLength; i++) {
    v[i] = outputs[at];
    at++;
  }
}

function scaleAdjointOn(seed: number[], arg: number[], arg2: number[]): number[] {
  const length = arg.length;
  const t: number[] = [];
  let at = 0;
  for (let i = 0; i < length; i++) {
    t.push(seed[at]);
    at++;
  }
  const length2 = arg2.length;
  const t2: number[] = [];
  for (let i = 0; i < length2; i++) {
    t2.push(0);
  }
  const t3: number[] = [];
  for (let i = 0; i < length; i++) {
    t3.push(arg[i]);
  }
  scaleAdjoint({ return: undefined, v: t, by: t2 }, t3, arg2);
  const slopes: number[] = [];
  const length3 = t.length;
  for (let i = 0; i < length3; i++) {
    slopes.push(t[i]);
  }
  const length4 = t2.length;
  for (let i = 0; i < length4; i++) {
    slopes.push(t2[i]);
  }
  return slopes;
}

/**
 * Runs {@link f} and carries weights back from its outputs to its inputs.
 * The weight of the result is taken from `d.return`.
 * The gradient is added to `d.x`.
 */
function fAdjoint(d: { x: number[]; return: number }, x: number[]): number {
  checkShadow("x", x, d.x);
  const dx = d.x;
  const tape = openTape();
  let stack = tape.numbers;
  let top = tape.top;
  const count = x.length;
  const v: number[] = [];
  const dv: number[] = [];
  if (top + count > stack.length) stack = tape.grow(top + count);
  for (let i = 0; i < count; i++) {
    stack[top++] = v.length;
    v.push(Math.sin(x[i]));
    dv.push(0);
  }
  checkApart("scale", v, x);
  const vLength = v.length;
  const t3: number[] = [];
  for (let i = 0; i < vLength; i++) {
    t3.push(v[i]);
  }
  const t4: number[] = [];
  for (let i = 0; i < count; i++) {
    t4.push(x[i]);
  }
  const inputs: number[] = [];
  const dInputs: number[] = [];
  if (top + vLength > stack.length) stack = tape.grow(top + vLength);
  for (let i = 0; i < vLength; i++) {
    stack[top++] = inputs.length;
    inputs.push(v[i]);
    dInputs.push(0);
  }
  if (top + count > stack.length) stack = tape.grow(top + count);
  for (let i = 0; i < count; i++) {
    stack[top++] = inputs.length;
    inputs.push(x[i]);
    dInputs.push(0);
  }
  const t5 = stopGradient(v);
  scale(t5, stopGradient(x));
  const outputs: number[] = [];
  const length = t5.length;
  for (let i = 0; i < length; i++) {
    outputs.push(t5[i]);
  }
  const dResults = new Array<number>(outputs.length).fill(0);
  let at = 0;
  for (let i = 0; i < vLength; i++) {
    v[i] = outputs[at];
    at++;
  }
  const v0 = v[0];
  const v1 = v[1];
  const dResult = d.return;

  // line 18: return v[0] * v[1]
  dv[1] += v0 * dResult;
  dv[0] += v1 * dResult;

  // line 17: scale(v, x)
  const last = vLength - 1;
  for (let i = last; i >= 0; i--) {
    at--;
    const dvI = dv[i];
    dv[i] = 0;
    if (dvI !== 0) dResults[at] += dvI;
  }
  const scaleAdjointOnResult = scaleAdjointOn(Array.from(dResults), t3, t4);
  const length2 = scaleAdjointOnResult.length;
  for (let i = 0; i < length2; i++) {
    dInputs[i] += scaleAdjointOnResult[i];
  }
  for (let i = count - 1; i >= 0; i--) {
    const inputsLength = stack[--top];
    const dInputsItem = dInputs[inputsLength];
    dInputs[inputsLength] = 0;
    dx[i] += dInputsItem;
  }
  for (let i = last; i >= 0; i--) {
    const inputsLength = stack[--top];
    const dInputsItem = dInputs[inputsLength];
    dInputs[inputsLength] = 0;
    dv[i] += dInputsItem;
  }

  // line 16: const v = x.map(Math.sin)
  for (let i = count - 1; i >= 0; i--) {
    const vLength2 = stack[--top];
    const dvItem = dv[vLength2];
    dv[vLength2] = 0;
    dx[i] += times(Math.cos(x[i]), dvItem);
  }
  closeTape(tape);
  return v0 * v1;
}
