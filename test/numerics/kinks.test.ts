// Smooth functions that are written with kinks, at the kink.
import { describe, expect, test } from "vitest";
import { load } from "../directives/support.js";
import { testFormulas } from "./formulas.js";

describe("kinks on one quantity", () =>
  testFormulas(
    [
      ["const e = Math.exp(-Math.abs(x)); return x >= 0 ? 1 / (1 + e) : e / (1 + e);", 0],
      ["const e = Math.exp(-Math.abs(x - y)); return (y < x ? 1 : e) / (1 + e);", [2, 2]],
      ["x < 0 ? -Math.tanh(Math.abs(2 * x)) : Math.tanh(Math.abs(-2 * x))", 0],
      ["(x > 0 ? 1 : Math.exp(-Math.abs(y * x))) / (1 + Math.exp(-Math.abs(y * x)))", [0, 2]],
      ["y * Math.sign(x) * Math.tanh(Math.abs(x))", [0, 2]],
      ["Math.max(x, 0) + Math.log1p(Math.exp(-Math.abs(x)))", 0],
      ["(Math.max(0, x) - x * y + Math.log(1 + Math.exp(-Math.abs(x)))) ** 2", [0, 0.3]],
      ["Math.sin(Math.min(-x, 0) - Math.log1p(Math.exp(-Math.abs(x * y))) / y)", [0, 2]],
      ["(Math.min(x, 0) - Math.log1p(Math.exp(Math.abs(x * y) * -1)) / -y) ** 2", [0, -2]],
      ["Math.max(x, y) + Math.log1p(Math.exp(-Math.abs(y - x)))", [3, 3]],
      ["const m = Math.max(x, y); return m + Math.log(Math.exp(x - m) + Math.exp(y - m));", [0, 0]],
      ["const a = Math.abs(x); return a + Math.log1p(Math.exp(-2 * a));", 0],
      ["const a = Math.abs(x), q = Math.min(a, y); return 0.5 * q * q + y * (a - q);", [0, 1]],
      ["const a = Math.abs(x); return (1 + a) * Math.exp(-a);", 0],
      ["Math.max(x, 0) ** 2 + Math.min(x, 0) ** 2", 0],
      ["Math.cos(Math.abs(x))", 0],
      ["Math.exp(x - y ? x - y : 0)", [1, 1]],
      ["(x > 0 ? x : 0) + Math.log1p(Math.exp(x < 0 ? x : -x))", 0],
      ["Math.abs(x) ** (y > 0 ? 2 : 1)", 0],
    ],
    2,
  ));

describe("a square", () =>
  testFormulas(
    [
      ["Math.hypot(x, y) ** 2", [0, 0]],
      ["Math.hypot(...[x, y]) ** 2", [0, 0], [3, 4]],
      ["const r = Math.sqrt(x * x + 2 * y * y); return 0.5 * r * 3 * r;", [0, 0]],
      ["const d = Math.hypot(x, y) / 3; return Math.exp((-d * d) / 2);", [0, 0]],
      ["Math.pow(((x - 1) ** 2 + y * y) ** 0.5 / 2, 2)", [1, 0]],
      ["const a = Math.abs(x); return a <= y ? 0.5 * a ** 2 : y * (a - y / 2);", [0, 1]],
      [
        "const r = Math.hypot(x, y), q = Math.min(r, 1); return q * q + 2 * (r - q);",
        [0, 0],
        [2, 1],
      ],
      [
        "Math.hypot(Math.hypot(x, y), x) ** 2 + Math.hypot(Math.sqrt(x * x + y * y), 2)",
        [0, 0],
        [1, 2],
      ],
      ["Math.hypot(Math.sqrt(x) ** 3, y) ** 2", [2, 3]],
      [
        "const t = Math.sqrt(3) * Math.sqrt(2 + x) * Math.hypot(x, y); return t * t;",
        [0, 0],
        [1, 2],
      ],
      ["Math.hypot(1, Math.sqrt(2 + y) * Math.hypot(x, y))", [0, 0], [1, 2]],
      ["Math.cbrt(x * y + x) ** 3", [0, 1]],
      ["Math.cos(Math.hypot(x, y)) * Math.cosh(2 * Math.sqrt(x * x + y * y))", [0, 0], [1, 2]],
      ["const s = x * x + y * y, r = s > 0 ? Math.sqrt(s) : 0; return r * r;", [0, 0], [1, 2]],
      ["Math.sqrt(Math.max(0, x * x + y * y)) ** 2", [0, 0], [1, 2]],
    ],
    3,
  ));

const NORM = "const r = Math.hypot(x, 2 * y);";

describe("a function that is flat in a root", () =>
  testFormulas(
    [
      [`${NORM} return (1 + r) * Math.exp(-r);`, [0, 0], [1, 2]],
      [
        `${NORM} const t = (5 ** 0.5 * r) / (2 + x); return (1 + t + (t * t) / 3) * Math.exp(-t);`,
        [0, 0],
      ],
      [`${NORM} return r < 1 ? (1 - r) ** 4 * (4 * r + 1) : 0;`, [0, 0], [0.3, 0.1]],
      [`${NORM} return r - Math.log1p(r) + r * Math.tanh(r);`, [0, 0]],
      [`${NORM} return Math.log(Math.exp(r) + Math.exp(-r)) * Math.exp(y);`, [0, 0]],
      [
        "const r = Math.sqrt(Math.max(x * x, 0)); return Math.cos(r + y) + Math.cos(-r + y);",
        [0, 0],
        [0, 1],
      ],
      ["const r = Math.abs(x); return y * (1 + r) * Math.exp(-r);", [0, 2]],
    ],
    2,
  ));

describe("in a derivative that is differentiated", () =>
  testFormulas(
    [
      ["Math.max(x, 0) + Math.log1p(Math.exp(-Math.abs(x)))", 0],
      ["const e = Math.exp(-Math.abs(x)); return x >= 0 ? 1 / (1 + e) : e / (1 + e);", 0],
    ],
    3,
  ));

const it = await load({
  "kinks.ts": `
function norm(v: number[]): number {
  let sum = 0;
  for (const item of v) sum += item * item;
  return Math.sqrt(sum);
}
/** @differentiable hessian */
export const called = (v: number[]): number => norm(v) ** 2 / 2;
/** @differentiable hessian */
export const twice = (v: number[]): number => 0.5 * norm(v) * norm(v);
/** @differentiable grad */
export function changed(v: number[]): number {
  const before = norm(v);
  v[0] *= 2;
  return before * norm(v);
}
/** @differentiable hessian */
export function matern(v: number[]): number {
  const r = 3 * norm(v);
  return (1 + r) * Math.exp(-r);
}
function guardedNorm(v: number[]): number {
  const sum = v.reduce((all, item) => all + item * item, 0);
  return sum > 0 ? Math.sqrt(sum) : 0;
}
/** @differentiable hessian */
export const guarded = (v: number[]): number => guardedNorm(v) ** 2;
/** @differentiable hessian */
export const linear = (s: number): number => Math.cos(Math.sqrt(s));
/** @differentiable hessian */
export function listed(v: number[]): number {
  const distances = v.map((item) => Math.hypot(item, v[0]));
  return distances.reduce((sum, r) => sum + r * r, 0) + 5 * distances[1];
}
/** @differentiable hessian */
export const running = (v: number[]): number => v.reduce((r, item) => Math.hypot(r, item), 0);
/** @differentiable grad */
export function weighted(v: number[], y: number): number {
  const parts = v.map((item) => y * Math.sqrt(item));
  return parts[0] ** 2 + parts[0];
}
/** @differentiable hessian */
export const stored = (v: number[]): number => v.map(Math.abs).reduce((sum, a) => sum + a * a, 0);
/** @differentiable grad hessian */
export function penalty(x: number): number {
  const a = Math.abs(x);
  return a / (1 + a) + Math.max(x, 0);
}
/** @differentiable hessian */
export const lone = (x: number, y: number): number => y * Math.abs(x) + Math.sqrt(y);
/** @differentiable grad */
export const defaulted = (p: { a?: number }): number => Math.exp(p.a || 0);
/** @differentiable grad */
export const jump = (x: number, y: number): number => Math.sign(x) * (Math.abs(x) + y);`,
});

test("a square cancels a root or an abs that was returned, stored or carried", () => {
  expect(it.listedHessian([0, 0]).hessian.flat()).toEqual([6, 0, 0, 2]);
  expect(it.runningHessian([0, 0, 4]).hessian[0]).toEqual([0.25, 0, 0]);
  expect(it.weightedGrad([4], 0).grad.y).toBe(2);
  expect(it.calledHessian([0, 0]).hessian.flat()).toEqual([1, 0, 0, 1]);
  expect(it.guardedHessian([0, 0]).hessian.flat()).toEqual([2, 0, 0, 2]);
  expect(it.storedHessian([0, 0]).hessian.flat()).toEqual([2, 0, 0, 2]);
});

test("a call that is written twice is one root, unless what it reads has changed", () => {
  expect(it.twiceHessian([0, 0]).hessian.flat()).toEqual([1, 0, 0, 1]);
  expect(it.changedGrad([3])).toEqual({ value: 18, grad: { v: [12] } });
});

test("a function that is flat in a root is one of its square", () => {
  expect(it.maternHessian([0, 0]).hessian.flat()).toEqual([-9, 0, 0, -9]);
  expect(it.linearHessian(0)).toEqual({ value: 1, grad: { s: -0.5 }, hessian: [[1 / 12]] });
});

test("a default of 0 keeps the slope of a 0", () => {
  expect([it.defaultedGrad({ a: 0 }).grad.p.a, it.defaultedGrad({}).value]).toEqual([1, 1]);
});

test("kinks that do not cancel keep the mean of their slopes, in every mode", () => {
  expect([it.penaltyGrad(0).grad.x, it.penaltyHessian(0).grad.x]).toEqual([0.5, 0.5]);
  expect(it.loneHessian(0, 0).hessian.flat().map(Math.abs)).toEqual([0, 0, 0, 0]);
  expect(it.jumpGrad(0, 2).grad).toEqual({ x: 0, y: 0 });
});
