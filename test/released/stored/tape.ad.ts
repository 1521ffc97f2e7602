// Code generated from "tape.ts" by adgen. Do not edit.

import {
  MovingShadows,
  checkShadow,
  checkSharing,
  closeGradient,
  closeTape,
  copyShadow,
  hessianOf,
  hvpOf,
  openGradient,
  openTape,
  shadowsOf,
  tangentsOf,
  type Shadow,
  type Tape,
} from "adgen/runtime";
import type { f } from "./tape.js";

/** A product in which 0 wins over NaN and infinity, so that what is never used contributes nothing. */
const times = (a: number, b: number): number => {
  const product = a * b;
  // Only NaN fails this test.
  return product <= product ? product : zeroWins(a, b);
};

const zeroWins = (a: number, b: number): number => (a === 0 || b === 0 ? 0 : NaN);

/**
 * Runs {@link f} and its derivative along the direction in `d.a` and
 * `d.b`.
 * The tangent of the result is left in `d.return`.
 * The tangents of what it writes are left in `d.b`.
 */
export function fTangent(
  d: { a: number[]; b: number[]; return: number },
  a: number[],
  b: number[],
): number {
  checkShadow("a", a, d.a);
  checkShadow("b", b, d.b);
  checkSharing("a and b", a, b, d.a, d.b);
  const da = d.a;
  const db = d.b;
  const a0 = a[0];
  const da0 = da[0];
  let product = 1;
  let dProduct = 0;
  while (product < 3) {
    const t5 = a0 * product;
    const sin = Math.sin(t5);
    const t6 = 1.2 + sin ** 2;
    dProduct =
      t6 * dProduct + product * (2 * sin * (Math.cos(t5) * (product * da0 + a0 * dProduct)));
    product *= t6;
  }
  const a1 = a[1];
  db[0] = a1 * dProduct + product * da[1];
  b[0] = product * a1;
  const [normResult, dNormResult] = normTangent(b, db);
  const trunc = Math.trunc(-1);
  const whole = trunc ? trunc : 0;
  const t4 = whole < 0 ? a.length + whole : whole;
  const aItem = a[t4];
  d.return = aItem * dNormResult + normResult * da[t4];
  return normResult * aItem;
}

/**
 * Runs {@link f} and carries weights back from its outputs to its inputs.
 * The weight of the result is taken from `d.return`.
 * The gradient is added to `d.a`.
 * In `d.b`, weights of the final contents are replaced by those of the
 * initial ones.
 */
export function fAdjoint(
  d: { a: number[]; b: number[]; return: number },
  a: number[],
  b: number[],
): number {
  checkSharing("a and b", a, b, d.a, d.b);
  const shadows = new MovingShadows(d, { a: a, b: b }, ["b"], false);
  const da = shadows.twins.a;
  const db = shadows.twins.b;
  const tape = openTape();
  let stack = tape.numbers;
  let top = tape.top;
  const a0 = a[0];
  let product = 1;
  let pass = 0;
  while (product < 3) {
    if (top + 3 > stack.length) stack = tape.grow(top + 3);
    stack[top++] = product;
    const sin = Math.sin(a0 * product);
    stack[top++] = sin;
    const t9 = 1.2 + sin ** 2;
    stack[top++] = t9;
    product *= t9;
    pass++;
  }
  const a1 = a[1];
  b[0] = product * a1;
  db[0] ??= 0;
  tape.top = top;
  const normResult = normForward(tape, b);
  stack = tape.numbers;
  top = tape.top;
  const trunc = Math.trunc(-1);
  const whole = trunc ? trunc : 0;
  const t2 = whole < 0 ? a.length + whole : whole;
  const aItem = a[t2];
  shadows.seed();
  const dResult = d.return;

  // line 12: return norm(b) * a.at(-1)!
  const t4 = times(normResult, dResult);
  if (t4 !== 0) da[t2] += t4;
  tape.top = top;
  normBackward(tape, b, db, times(aItem, dResult));
  stack = tape.numbers;
  top = tape.top;

  // line 11: b[0] = product * a[1]
  const db0 = db[0];
  db[0] = 0;
  let dProduct = times(a1, db0);
  const t5 = times(product, db0);
  if (t5 !== 0) da[1] += t5;

  // line 10: while (product < 3)
  let t6 = 0;
  for (let pass2 = pass - 1; pass2 >= 0; pass2--) {
    const t9 = stack[--top];
    const sin = stack[--top];
    const product2 = stack[--top];

    // line 10: product *= 1.2 + Math.sin(a[0] * product) ** 2
    const dProduct2 = times(t9, dProduct);
    const t10 = times(Math.cos(a0 * product2), times(2 * sin, times(product2, dProduct)));
    dProduct = dProduct2 + times(a0, t10);
    t6 += times(product2, t10);
  }
  if (t6 !== 0) da[0] += t6;
  shadows.finish();
  closeTape(tape);
  return normResult * aItem;
}

/**
 * The value of {@link f} and its gradient with respect to `a` and `b`.
 */
export function fGrad(
  a: number[],
  b: number[],
): { value: number; grad: { a: number[]; b: number[] } } {
  const d = { ...shadowsOf({ a, b }, ["b"]), return: 1 };
  const value = fAdjoint(d, a, b);
  return { value, grad: { a: d.a, b: d.b } };
}

/**
 * Runs {@link f} and its derivatives along the direction in each record
 * of `ds`, leaving the tangents there.
 */
export function fTangents(
  ds: readonly { a: number[]; b: number[]; return: number }[],
  a: number[],
  b: number[],
): number {
  return tangentsOf(
    ds,
    { args: { a, b }, inputs: ["a", "b"], outputs: ["return"], written: ["b"], changing: [b] },
    [
      { width: 4, run: (chunk) => fTangents4(chunk[0]!, chunk[1]!, chunk[2]!, chunk[3]!, a, b) },
      { width: 2, run: (chunk) => fTangents2(chunk[0]!, chunk[1]!, a, b) },
      { width: 1, run: (chunk) => fTangent(chunk[0]!, a, b) },
    ],
  );
}

/**
 * The value of {@link f}, its gradient with respect to `a` and `b`, and
 * the product of its Hessian with `v`.
 */
export function fHvp(
  v: { a: number[]; b: number[] },
  a: number[],
  b: number[],
): { value: number; grad: { a: number[]; b: number[] }; hvp: { a: number[]; b: number[] } } {
  return hvpOf<
    {
      a: number[];
      b: number[];
      return: Shadow<{ value: number; grad: { a: number[]; b: number[] } }>;
    },
    number,
    { a: number[]; b: number[] }
  >(
    v,
    { args: { a, b }, inputs: ["a", "b"], outputs: ["return"], written: ["b"], changing: [b] },
    { width: 1, run: (chunk) => fGradTangent(chunk[0]!, a, b) },
  );
}

/**
 * The value of {@link f}, its gradient, and its Hessian: a row and a
 * column for each number of `a` and `b`.
 */
export function fHessian(
  a: number[],
  b: number[],
): { value: number; grad: { a: number[]; b: number[] }; hessian: number[][] } {
  return hessianOf<
    {
      a: number[];
      b: number[];
      return: Shadow<{ value: number; grad: { a: number[]; b: number[] } }>;
    },
    number,
    { a: number[]; b: number[] }
  >(
    { args: { a, b }, inputs: ["a", "b"], outputs: ["return"], written: ["b"], changing: [b] },
    { width: 1, run: (chunk) => fGradTangent(chunk[0]!, a, b) },
  );
}

function normTangent(v: number[], dv: number[]): [number, number] {
  let sum = 0;
  let dSum = 0;
  for (let i = 0; i < v.length; i++) {
    const item = v[i];
    const dItem = dv[i];
    dSum += 2 * item * dItem;
    sum += item * item;
  }
  const sqrtSum = Math.sqrt(sum);
  return [sqrtSum, times(sqrtSum === 0 ? 0 : 0.5 / sqrtSum, dSum)];
}

function normForward(tape: Tape, v: number[]): number {
  let stack = tape.numbers;
  let top = tape.top;
  let sum = 0;
  for (let i = 0; i < v.length; i++) {
    const item = v[i];
    sum += item * item;
  }
  const sqrtSum = Math.sqrt(sum);
  if (top + 1 > stack.length) stack = tape.grow(top + 1);
  stack[top++] = sqrtSum;
  tape.top = top;
  return sqrtSum;
}

function normBackward(tape: Tape, v: number[], dv: number[], dResult: number): void {
  const stack = tape.numbers;
  let top = tape.top;
  const t = stack[--top];

  // line 4: return Math.sqrt(sum)
  const dSum = times(t === 0 ? 0 : 0.5 / t, dResult);

  // line 3: for (const item of v)
  const vLength = v.length;
  if (dSum !== 0) {
    for (let i = 0; i < vLength; i++) {
      const item = v[i];

      // line 3: sum += item * item
      const dItem = times(2 * item, dSum);

      // line 3: for (const item of v)
      dv[i] += dItem;
    }
  }
  tape.top = top;
}

function normTangent2(
  v: number[],
  d1v: number[],
  d2v: number[],
  d3v: number[],
  d4v: number[],
): [number, number, number, number, number] {
  let sum = 0;
  let d1Sum = 0;
  let d2Sum = 0;
  let d3Sum = 0;
  let d4Sum = 0;
  for (let i = 0; i < v.length; i++) {
    const item = v[i];
    const d1Item = d1v[i];
    const d2Item = d2v[i];
    const d3Item = d3v[i];
    const d4Item = d4v[i];
    const t2 = 2 * item;
    d1Sum += t2 * d1Item;
    d2Sum += t2 * d2Item;
    d3Sum += t2 * d3Item;
    d4Sum += t2 * d4Item;
    sum += item * item;
  }
  const sqrtSum = Math.sqrt(sum);
  const t = sqrtSum === 0 ? 0 : 0.5 / sqrtSum;
  return [sqrtSum, times(t, d1Sum), times(t, d2Sum), times(t, d3Sum), times(t, d4Sum)];
}

/**
 * Runs {@link f} and its derivatives along 4 directions at once.
 */
function fTangents4(
  d1: { a: number[]; b: number[]; return: number },
  d2: { a: number[]; b: number[]; return: number },
  d3: { a: number[]; b: number[]; return: number },
  d4: { a: number[]; b: number[]; return: number },
  a: number[],
  b: number[],
): number {
  checkShadow("a", a, d1.a);
  checkShadow("b", b, d1.b);
  checkSharing("a and b", a, b, d1.a, d1.b);
  const d1a = d1.a;
  const d1b = d1.b;
  checkShadow("a", a, d2.a);
  checkShadow("b", b, d2.b);
  checkSharing("a and b", a, b, d2.a, d2.b);
  const d2a = d2.a;
  const d2b = d2.b;
  checkShadow("a", a, d3.a);
  checkShadow("b", b, d3.b);
  checkSharing("a and b", a, b, d3.a, d3.b);
  const d3a = d3.a;
  const d3b = d3.b;
  checkShadow("a", a, d4.a);
  checkShadow("b", b, d4.b);
  checkSharing("a and b", a, b, d4.a, d4.b);
  const d4a = d4.a;
  const d4b = d4.b;
  const a0 = a[0];
  const d1a0 = d1a[0];
  const d2a0 = d2a[0];
  const d3a0 = d3a[0];
  const d4a0 = d4a[0];
  let product = 1;
  let d1Product = 0;
  let d2Product = 0;
  let d3Product = 0;
  let d4Product = 0;
  while (product < 3) {
    const t14 = a0 * product;
    const sin = Math.sin(t14);
    const t15 = 1.2 + sin ** 2;
    const t16 = Math.cos(t14) * (2 * sin * product);
    const t17 = product * t16;
    const t18 = t15 + a0 * t16;
    d1Product = t18 * d1Product + t17 * d1a0;
    d2Product = t18 * d2Product + t17 * d2a0;
    d3Product = t18 * d3Product + t17 * d3a0;
    d4Product = t18 * d4Product + t17 * d4a0;
    product *= t15;
  }
  const a1 = a[1];
  const d2a1 = d2a[1];
  const d3a1 = d3a[1];
  const d4a1 = d4a[1];
  d1b[0] = a1 * d1Product + product * d1a[1];
  d2b[0] = a1 * d2Product + product * d2a1;
  d3b[0] = a1 * d3Product + product * d3a1;
  d4b[0] = a1 * d4Product + product * d4a1;
  b[0] = product * a1;
  const [normResult, dNormResult, dNormResult2, dNormResult3, dNormResult4] = normTangent2(
    b,
    d1b,
    d2b,
    d3b,
    d4b,
  );
  const trunc = Math.trunc(-1);
  const whole = trunc ? trunc : 0;
  const t13 = whole < 0 ? a.length + whole : whole;
  const aItem = a[t13];
  const d2aItem = d2a[t13];
  const d3aItem = d3a[t13];
  const d4aItem = d4a[t13];
  d1.return = aItem * dNormResult + normResult * d1a[t13];
  d2.return = aItem * dNormResult2 + normResult * d2aItem;
  d3.return = aItem * dNormResult3 + normResult * d3aItem;
  d4.return = aItem * dNormResult4 + normResult * d4aItem;
  return normResult * aItem;
}

function normTangent3(v: number[], d1v: number[], d2v: number[]): [number, number, number] {
  let sum = 0;
  let d1Sum = 0;
  let d2Sum = 0;
  for (let i = 0; i < v.length; i++) {
    const item = v[i];
    const d1Item = d1v[i];
    const d2Item = d2v[i];
    const t2 = 2 * item;
    d1Sum += t2 * d1Item;
    d2Sum += t2 * d2Item;
    sum += item * item;
  }
  const sqrtSum = Math.sqrt(sum);
  const t = sqrtSum === 0 ? 0 : 0.5 / sqrtSum;
  return [sqrtSum, times(t, d1Sum), times(t, d2Sum)];
}

/**
 * Runs {@link f} and its derivatives along 2 directions at once.
 */
function fTangents2(
  d1: { a: number[]; b: number[]; return: number },
  d2: { a: number[]; b: number[]; return: number },
  a: number[],
  b: number[],
): number {
  checkShadow("a", a, d1.a);
  checkShadow("b", b, d1.b);
  checkSharing("a and b", a, b, d1.a, d1.b);
  const d1a = d1.a;
  const d1b = d1.b;
  checkShadow("a", a, d2.a);
  checkShadow("b", b, d2.b);
  checkSharing("a and b", a, b, d2.a, d2.b);
  const d2a = d2.a;
  const d2b = d2.b;
  const a0 = a[0];
  const d1a0 = d1a[0];
  const d2a0 = d2a[0];
  let product = 1;
  let d1Product = 0;
  let d2Product = 0;
  while (product < 3) {
    const t8 = a0 * product;
    const sin = Math.sin(t8);
    const t9 = 1.2 + sin ** 2;
    const t10 = Math.cos(t8) * (2 * sin * product);
    const t11 = product * t10;
    const t12 = t9 + a0 * t10;
    d1Product = t12 * d1Product + t11 * d1a0;
    d2Product = t12 * d2Product + t11 * d2a0;
    product *= t9;
  }
  const a1 = a[1];
  const d2a1 = d2a[1];
  d1b[0] = a1 * d1Product + product * d1a[1];
  d2b[0] = a1 * d2Product + product * d2a1;
  b[0] = product * a1;
  const [normResult, dNormResult, dNormResult2] = normTangent3(b, d1b, d2b);
  const trunc = Math.trunc(-1);
  const whole = trunc ? trunc : 0;
  const t7 = whole < 0 ? a.length + whole : whole;
  const aItem = a[t7];
  const d2aItem = d2a[t7];
  d1.return = aItem * dNormResult + normResult * d1a[t7];
  d2.return = aItem * dNormResult2 + normResult * d2aItem;
  return normResult * aItem;
}

function normForwardTangent(tape: Tape, v: number[], dv: number[]): [number, number] {
  let stack = tape.numbers;
  let top = tape.top;
  let sum = 0;
  let dSum = 0;
  for (let i = 0; i < v.length; i++) {
    const item = v[i];
    const dItem = dv[i];
    dSum += 2 * item * dItem;
    sum += item * item;
  }
  const sqrtSum = Math.sqrt(sum);
  const t = times(sqrtSum === 0 ? 0 : 0.5 / sqrtSum, dSum);
  if (top + 2 > stack.length) stack = tape.grow(top + 2);
  stack[top++] = sqrtSum;
  stack[top++] = t;
  tape.top = top;
  return [sqrtSum, t];
}

function normBackwardTangent(
  tape: Tape,
  v: number[],
  dv: number[],
  dv2: number[],
  dDv: number[],
  dResult: number,
  dDResult: number,
): void {
  const stack = tape.numbers;
  let top = tape.top;
  const t = stack[--top];
  const t2 = stack[--top];

  // line 4: return Math.sqrt(sum)
  const t3 = 0.5 / t2;
  const condition = t2 === 0;
  const t4 = condition ? 0 : t3;
  const dDSum = times(dResult, condition ? 0 : -times(t3 * (1 / t2), t)) + times(t4, dDResult);
  const dSum = times(t4, dResult);

  // line 3: for (const item of v)
  const vLength = v.length;
  for (let i = 0; i < vLength; i++) {
    const item = v[i];
    const dItem = dv[i];

    // line 3: sum += item * item
    const t5 = 2 * item;
    const dDItem = times(dSum, 2 * dItem) + times(t5, dDSum);
    const dItem2 = times(t5, dSum);

    // line 3: for (const item of v)
    dDv[i] += dDItem;
    dv2[i] += dItem2;
  }
  tape.top = top;
}

/**
 * The value and gradient of {@link f}, and the gradient's derivative
 * along the direction in `d`.
 */
function fGradTangent(
  d: {
    a: number[];
    b: number[];
    return: Shadow<{ value: number; grad: { a: number[]; b: number[] } }>;
  },
  a: number[],
  b: number[],
): { value: number; grad: { a: number[]; b: number[] } } {
  checkShadow("a", a, d.a);
  checkShadow("b", b, d.b);
  checkSharing("a and b", a, b, d.a, d.b);
  const da = d.a;
  const db = d.b;
  const twins = openGradient({ a: a, b: b }, ["b"]) as unknown as { a: number[]; b: number[] };
  const dTwins = openGradient({ a: a, b: b }, ["b"]) as unknown as { a: number[]; b: number[] };
  const da2 = twins.a;
  const dDa = dTwins.a;
  const db2 = twins.b;
  const dDb = dTwins.b;
  const tape = openTape();
  let stack = tape.numbers;
  let top = tape.top;
  const a0 = a[0];
  const da0 = da[0];
  let product = 1;
  let pass = 0;
  let dProduct = 0;
  while (product < 3) {
    if (top + 6 > stack.length) stack = tape.grow(top + 6);
    stack[top++] = product;
    stack[top++] = dProduct;
    const t15 = a0 * product;
    const t16 = Math.cos(t15) * (product * da0 + a0 * dProduct);
    const sin = Math.sin(t15);
    stack[top++] = sin;
    stack[top++] = t16;
    const t17 = 2 * sin * t16;
    const t18 = 1.2 + sin ** 2;
    stack[top++] = t18;
    stack[top++] = t17;
    dProduct = t18 * dProduct + product * t17;
    product *= t18;
    pass++;
  }
  const a1 = a[1];
  const da1 = da[1];
  db[0] = a1 * dProduct + product * da1;
  b[0] = product * a1;
  dDb[0] ??= 0;
  db2[0] ??= 0;
  tape.top = top;
  const [normResult, dNormResult] = normForwardTangent(tape, b, db);
  stack = tape.numbers;
  top = tape.top;
  const trunc = Math.trunc(-1);
  const whole = trunc ? trunc : 0;
  const t4 = whole < 0 ? a.length + whole : whole;
  const aItem = a[t4];
  const daItem = da[t4];

  // line 12: return norm(b) * a.at(-1)!
  if (dNormResult !== 0) dDa[t4] += dNormResult;
  if (normResult !== 0) da2[t4] += normResult;
  tape.top = top;
  normBackwardTangent(tape, b, db, db2, dDb, aItem, daItem);
  stack = tape.numbers;
  top = tape.top;

  // line 11: b[0] = product * a[1]
  const db0 = db2[0];
  const dDb0 = dDb[0];
  dDb[0] = 0;
  db2[0] = 0;
  let dDProduct = times(db0, da1) + times(a1, dDb0);
  let dProduct2 = times(a1, db0);
  const t5 = times(db0, dProduct) + times(product, dDb0);
  const t6 = times(product, db0);
  if (t5 !== 0) dDa[1] += t5;
  if (t6 !== 0) da2[1] += t6;

  // line 10: while (product < 3)
  let t7 = 0;
  let t8 = 0;
  for (let pass2 = pass - 1; pass2 >= 0; pass2--) {
    const t15 = stack[--top];
    const t16 = stack[--top];
    const t17 = stack[--top];
    const sin = stack[--top];
    const dProduct3 = stack[--top];
    const product2 = stack[--top];
    const t18 = a0 * product2;

    // line 10: product *= 1.2 + Math.sin(a[0] * product) ** 2
    const dDProduct2 = times(dProduct2, t15) + times(t16, dDProduct);
    const dProduct4 = times(t16, dProduct2);
    const t19 = times(product2, dProduct2);
    const t20 = 2 * sin;
    const t21 = times(t20, t19);
    const cos = Math.cos(t18);
    const t22 =
      times(t21, -times(Math.sin(t18), product2 * da0 + a0 * dProduct3)) +
      times(
        cos,
        times(t19, 2 * t17) + times(t20, times(dProduct2, dProduct3) + times(product2, dDProduct)),
      );
    const t23 = times(cos, t21);
    dDProduct = dDProduct2 + (times(t23, da0) + times(a0, t22));
    dProduct2 = dProduct4 + times(a0, t23);
    t7 += times(product2, t23);
    t8 += times(t23, dProduct3) + times(product2, t22);
  }
  if (t8 !== 0) dDa[0] += t8;
  if (t7 !== 0) da2[0] += t7;
  const t9 = closeGradient(twins);
  const t10 = closeGradient(dTwins) as unknown as { a: number[]; b: number[] };
  const t11: { value: number; grad: { a: number[]; b: number[] } } = {
    value: normResult * aItem,
    grad: { a: t9.a, b: t9.b },
  };
  const t12: { grad: { a: number[]; b: number[] } } = { grad: { a: t10.a, b: t10.b } };
  closeTape(tape);
  d.return = copyShadow(t11, t12, t12 as never);
  return t11;
}
