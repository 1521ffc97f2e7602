// Code generated from "guards.ts" by adgen. Do not edit.

import {
  MovingShadows,
  checkShadow,
  closeTape,
  jacobianOf,
  openTape,
  position,
  zerosLike,
  type Shadow,
} from "adgen/runtime";
import type { f } from "./guards.js";

/** A product in which 0 wins over NaN and infinity, so that what is never used contributes nothing. */
const times = (a: number, b: number): number => {
  const product = a * b;
  // Only NaN fails this test.
  return product <= product ? product : zeroWins(a, b);
};

const zeroWins = (a: number, b: number): number => (a === 0 || b === 0 ? 0 : NaN);

/**
 * Runs {@link f} and its derivative along the direction in `d.x` and
 * `d.floors`.
 * The tangent of the result is left in `d.return`.
 */
export function fTangent(
  d: { x: number[]; floors: Shadow<(number | number[])[]>; return: number },
  x: number[],
  from: number,
  floors: (number | number[])[],
): number {
  checkShadow("x", x, d.x);
  checkShadow("floors", floors, d.floors);
  const dx = d.x;
  const dFloors = d.floors;
  const t3 = x.slice(from);
  const t4 = dx.slice(from);
  let product = 1;
  let dProduct = 0;
  for (let i = 0; i < t3.length; i++) {
    const item = t3[i];
    const dItem = t4[i];
    dProduct = item * dProduct + product * dItem;
    product *= item;
  }
  for (let i = 0; i < floors.length; i++) {
    const floor = floors[i];
    const dFloor = dFloors[i] as number;
    if (!Array.isArray(floor as unknown)) {
      dProduct += 2 * (floor as unknown as number) * dFloor;
      product += (floor as unknown as number) * (floor as unknown as number);
    }
  }
  d.return = dProduct;
  return product;
}

/**
 * The value of {@link f} and its gradient with respect to `x` and
 * `floors`.
 */
export function fGrad(
  x: number[],
  from: number,
  floors: (number | number[])[],
): { value: number; grad: { x: number[]; floors: Shadow<(number | number[])[]> } } {
  const d = { x: zerosLike(x), floors: zerosLike(floors), return: 1 };
  const value = fAdjoint(d, x, from, floors);
  return { value, grad: { x: d.x, floors: d.floors } };
}

/**
 * The value of {@link f} and its Jacobian: a row for each number of the
 * result, a column for each number of `x` and `floors`.
 */
export function fJacobian(
  x: number[],
  from: number,
  floors: (number | number[])[],
): { value: number; jacobian: number[][] } {
  return jacobianOf<{ x: number[]; floors: Shadow<(number | number[])[]>; return: number }, number>(
    {
      args: { x, floors },
      inputs: ["x", "floors"],
      outputs: ["return"],
      written: [],
      changing: [],
      tangents: {
        width: 4,
        run: (chunk) => fTangents4(chunk[0]!, chunk[1]!, chunk[2]!, chunk[3]!, x, from, floors),
      },
      sweeps: (d, next) => fSweeps(d, next, x, from, floors),
    },
  );
}

/**
 * Runs {@link f} and carries weights back from its outputs to its inputs.
 * The weight of the result is taken from `d.return`.
 * The gradient is added to `d.x` and `d.floors`.
 */
function fAdjoint(
  d: { x: number[]; floors: Shadow<(number | number[])[]>; return: number },
  x: number[],
  from: number,
  floors: (number | number[])[],
): number {
  checkShadow("x", x, d.x);
  checkShadow("floors", floors, d.floors);
  const dx = d.x;
  const dFloors = d.floors;
  const dResult = d.return;
  const tape = openTape();
  let stack = tape.numbers;
  let top = tape.top;
  const xLength = x.length;
  const t3 = position(from, xLength, 0);
  const t4 = x.slice(from);
  const length = t4.length;
  const t5 = new Array<number>(length).fill(0);
  if (top + length > stack.length) stack = tape.grow(top + length);
  let product = 1;
  for (let i = 0; i < length; i++) {
    stack[top++] = product;
    const item = t4[i];
    product *= item;
  }
  for (let i = 0; i < floors.length; i++) {
    const floor = floors[i];
    const condition = Array.isArray(floor as unknown);
    if (!condition) product += (floor as unknown as number) * (floor as unknown as number);

    // line 6: if (!Array.isArray(floor))
    let dFloor = 0;
    if (!condition) {
      // line 6: product += floor * floor
      dFloor = 2 * (floor as unknown as number) * dResult;
    }

    // line 6: for (const floor of floors)
    if (typeof (dFloors[i] as number) === "number") (dFloors[i] as number) += dFloor;
  }

  // line 5: for (const item of x.slice(from))
  let dProduct: number = dResult;
  for (let i = length - 1; i >= 0; i--) {
    const product2 = stack[--top];
    const item = t4[i];

    // line 5: product *= item
    const dProduct2 = item * dProduct;
    const dItem = product2 * dProduct;

    // line 5: for (const item of x.slice(from))
    t5[i] += dItem;
    dProduct = dProduct2;
  }
  const t6 = xLength - t3;
  for (let i = 0; i < t6; i++) {
    dx[t3 + i] += t5[i];
  }
  closeTape(tape);
  return product;
}

/**
 * Runs {@link f} and its derivatives along 4 directions at once.
 */
function fTangents4(
  d1: { x: number[]; floors: Shadow<(number | number[])[]>; return: number },
  d2: { x: number[]; floors: Shadow<(number | number[])[]>; return: number },
  d3: { x: number[]; floors: Shadow<(number | number[])[]>; return: number },
  d4: { x: number[]; floors: Shadow<(number | number[])[]>; return: number },
  x: number[],
  from: number,
  floors: (number | number[])[],
): number {
  checkShadow("x", x, d1.x);
  checkShadow("floors", floors, d1.floors);
  const d1x = d1.x;
  const d1Floors = d1.floors;
  checkShadow("x", x, d2.x);
  checkShadow("floors", floors, d2.floors);
  const d2x = d2.x;
  const d2Floors = d2.floors;
  checkShadow("x", x, d3.x);
  checkShadow("floors", floors, d3.floors);
  const d3x = d3.x;
  const d3Floors = d3.floors;
  checkShadow("x", x, d4.x);
  checkShadow("floors", floors, d4.floors);
  const d4x = d4.x;
  const d4Floors = d4.floors;
  const t9 = x.slice(from);
  const t10 = d1x.slice(from);
  const t11 = d2x.slice(from);
  const t12 = d3x.slice(from);
  const t13 = d4x.slice(from);
  let product = 1;
  let d1Product = 0;
  let d2Product = 0;
  let d3Product = 0;
  let d4Product = 0;
  for (let i = 0; i < t9.length; i++) {
    const item = t9[i];
    const d1Item = t10[i];
    const d2Item = t11[i];
    const d3Item = t12[i];
    const d4Item = t13[i];
    d1Product = item * d1Product + product * d1Item;
    d2Product = item * d2Product + product * d2Item;
    d3Product = item * d3Product + product * d3Item;
    d4Product = item * d4Product + product * d4Item;
    product *= item;
  }
  for (let i = 0; i < floors.length; i++) {
    const floor = floors[i];
    const d1Floor = d1Floors[i] as number;
    const d2Floor = d2Floors[i] as number;
    const d3Floor = d3Floors[i] as number;
    const d4Floor = d4Floors[i] as number;
    if (!Array.isArray(floor as unknown)) {
      const t14 = 2 * (floor as unknown as number);
      d1Product += t14 * d1Floor;
      d2Product += t14 * d2Floor;
      d3Product += t14 * d3Floor;
      d4Product += t14 * d4Floor;
      product += (floor as unknown as number) * (floor as unknown as number);
    }
  }
  d1.return = d1Product;
  d2.return = d2Product;
  d3.return = d3Product;
  d4.return = d4Product;
  return product;
}

/**
 * Records {@link f} once, and sweeps back for each set of weights that
 * `next` puts into `d`.
 */
function fSweeps(
  d: { x: number[]; floors: Shadow<(number | number[])[]>; return: number },
  next: (value: unknown) => boolean,
  x: number[],
  from: number,
  floors: (number | number[])[],
): number {
  const shadows = new MovingShadows(d, { x: x, floors: floors }, [], true);
  const dx = shadows.twins.x;
  const dFloors = shadows.twins.floors;
  const tape = openTape();
  let stack = tape.numbers;
  let top = tape.top;
  const xLength = x.length;
  const t = position(from, xLength, 0);
  const t2 = x.slice(from);
  const length = t2.length;
  const t3 = new Array<number>(length).fill(0);
  if (top + length > stack.length) stack = tape.grow(top + length);
  let product = 1;
  for (let i = 0; i < length; i++) {
    stack[top++] = product;
    const item = t2[i];
    product *= item;
  }
  if (top + floors.length > stack.length) stack = tape.grow(top + floors.length);
  for (let i = 0; i < floors.length; i++) {
    const floor = floors[i];
    const condition = Array.isArray(floor as unknown);
    stack[top++] = condition ? 1 : 0;
    if (!condition) product += (floor as unknown as number) * (floor as unknown as number);
  }
  tape.top = top;
  const mark = tape.mark();
  stack = tape.numbers;
  top = tape.top;
  while (next(product)) {
    tape.top = top;
    tape.rewind(mark);
    stack = tape.numbers;
    top = tape.top;
    shadows.seed();
    const dResult = d.return;

    // line 6: for (const floor of floors)
    for (let i = floors.length - 1; i >= 0; i--) {
      const condition = stack[--top] !== 0;
      const floor = floors[i];

      // line 6: if (!Array.isArray(floor))
      let dFloor = 0;
      if (!condition) {
        // line 6: product += floor * floor
        dFloor = times(2 * (floor as unknown as number), dResult);
      }

      // line 6: for (const floor of floors)
      if (typeof (dFloors[i] as number) === "number") (dFloors[i] as number) += dFloor;
    }

    // line 5: for (const item of x.slice(from))
    let dProduct: number = dResult;
    for (let i = length - 1; i >= 0; i--) {
      const product2 = stack[--top];
      const item = t2[i];

      // line 5: product *= item
      const dProduct2 = times(item, dProduct);
      const dItem = times(product2, dProduct);

      // line 5: for (const item of x.slice(from))
      t3[i] += dItem;
      dProduct = dProduct2;
    }
    const t7 = xLength - t;
    for (let i = 0; i < t7; i++) {
      dx[t + i] += t3[i];
    }
    t3.fill(0);
    shadows.finish();
  }
  closeTape(tape);
  return product;
}
