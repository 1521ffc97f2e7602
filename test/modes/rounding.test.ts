import { expect, test } from "vitest";
import { compiled } from "./support.js";

const m = await compiled(`
/** @differentiable rounding @wrt x */
export function horner(x: number, coefficients: number[]): number {
  let sum = 0;
  for (const c of coefficients) sum = sum * x + c;
  return sum;
}

/** @differentiable rounding @wrt scale */
export function spread(scale: number, data: number[]): number {
  let [sum, squares] = [0, 0];
  for (const item of data) {
    sum += item;
    squares += item * item;
  }
  return scale * (data.length * squares - sum * sum);
}

/** @differentiable rounding */
export function single(x: number[]): number {
  const stored = new Float32Array(1);
  stored[0] = x[0];
  const converted = new Float32Array(x);
  const copied = new Float32Array(3);
  copied.set(x, 1);
  return 4 * stored[0] - 2 * converted[1] - copied[1];
}

/** @differentiable rounding */
export const cancelling = (a: number, b: number): number => a * b - a * b * 3;

/** @differentiable rounding */
export const exact = (x: number): number => Math.max(-x, 0) * 8;

function power(x: number, n: number): number {
  return n === 0 ? 1 : x * power(x, n - 1);
}

/** @differentiable rounding @wrt x */
export function stepped(x: number, n: number): number {
  /** @checkpoint 2 */
  for (let k = 0; k < n; k++) x = power(x, 1) * 3;
  return x;
}
`);

const U = 2 ** -53;
/** Every number here is a whole multiple of 2 ** -BITS, so these integers are exact. */
const BITS = 200n;
const whole = (x: number) => BigInt(x * 2 ** Number(BITS));

/** |value − exact|, where `exact` is a product of `degree` scaled numbers. */
function errorOf(value: number, exact: bigint, degree: bigint) {
  const error = whole(value) - (exact >> (BITS * (degree - 1n)));
  return Math.abs(Number(error)) / 2 ** Number(BITS);
}

function expectSharp(cases: { error: number; bound: number }[]) {
  const worst = Math.max(...cases.map(({ error, bound }) => error / bound));
  expect(worst).toBeLessThanOrEqual(1);
  expect(worst).toBeGreaterThan(0.1);
}

test("the bound holds, and is sharp, for (x − 1)⁷ multiplied out", () => {
  const coefficients = [1, -7, 21, -35, 35, -21, 7, -1];
  const cases = Array.from({ length: 400 }, (_, k) => {
    const x = 0.99 + k * 5.03e-5;
    const { value, bound } = m.hornerRounding(x, coefficients);
    expect(value).toBe(m.horner(x, coefficients));
    return { error: errorOf(value, (whole(x) - whole(1)) ** 7n, 7n), bound };
  });
  expectSharp(cases);
});

test("work on parameters that are not independent counts", () => {
  const cases = Array.from({ length: 200 }, (_, k) => {
    const data = [0, 1, 2].map((i) => 1e6 + Math.sin(3 * k + i));
    const { value, bound } = m.spreadRounding(1.7, data);
    const sum = data.reduce((total, item) => total + whole(item), 0n);
    const squares = data.reduce((total, item) => total + whole(item) ** 2n, 0n);
    return { error: errorOf(value, whole(1.7) * (3n * squares - sum * sum), 3n), bound };
  });
  expectSharp(cases);
});

test("each operation adds |adjoint × value| × its unit roundoff", () => {
  // The one product a * b has the adjoint -2.
  expect(m.cancellingRounding(5, 7)).toEqual({ value: -70, bound: (70 + 105 + 70) * U });
  expect(m.exactRounding(-0.1)).toEqual({ value: 0.8, bound: 0 });
  expect(m.singleRounding([3, 5]).bound).toBe((12 + 10 + 3) * 2 ** -24 + (2 + 1) * U);
  expect(m.steppedRounding(1, 5)).toEqual({ value: 243, bound: 10 * 243 * U });
});
