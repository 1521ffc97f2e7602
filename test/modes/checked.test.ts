import { afterEach, expect, test } from "vitest";
import { takeDerivativeEvents, throwOnDerivativeEvents } from "../../src/runtime/index.js";
import { compiled } from "./support.js";

const KINKS = [
  ["Math.abs(x)", 0, "Math.abs at 0"],
  ["Math.sqrt(x)", 0, "Math.sqrt at 0"],
  ["Math.cbrt(x)", 0, "Math.cbrt at 0"],
  ["Math.hypot(x, x)", 0, "Math.hypot at 0"],
  ["Math.atan2(x, x)", 0, "Math.atan2 at 0, 0"],
  ["Math.max(x, 1, 0)", 1, "Math.max at a tie"],
  ["Math.min(x, 1)", 1, "Math.min at a tie"],
  ["x * Math.floor(x)", 2, "Math.floor at a whole number"],
  ["x * Math.trunc(x)", 2, "Math.trunc at a whole number"],
  ["x * Math.round(x)", 2.5, "Math.round at a half"],
  ["x * Math.sign(x)", 0, "Math.sign at 0"],
  ["x * (x | 0)", 2, "| at a whole number"],
  ["x % 2", 4, "% at a multiple"],
  ["x ** 0.5", 0, "a power below 1 of 0"],
  ["(x - 1) ** x", 0, "a varying power of a base ≤ 0"],
  ["x - 1 > 0 ? x : 2 * x", 1, "a tie in the comparison >"],
] as const;

const m = await compiled(
  `/** @differentiable tangent adjoint grad jacobian hessian sparse-jacobian sparse-hessian */
export function norm(x: number[]): number {
  let sum = 0;
  for (const item of x) sum += Math.abs(item);
  return sum * sum;
}
/** @differentiable */
export function entropy(p: number): number {
  const log = Math.log(p);
  return 3 * Math.sin(p) + 2 * log;
}
/** @differentiable grad */
export const sigmoid = (x: number): number => 1 / (1 + Math.exp(-x));
/** @differentiable grad */
export function counted(x: number, n: number): number {
  for (let k = 0; k < n; k++) x += k === n - 1 ? 1 : Math.floor(n / 2);
  return x;
}
/** @differentiable tangent grad */
export function looped(x: number): number {
  /** @checkpoint 2 */
  for (let k = 0; k < 6; k++) x = Math.abs(x);
  let u = 1;
  /** @fixedPoint u */
  for (let k = 0; k < 200; k++) u = 0.5 * u + Math.sin(x);
  return u;
}
${KINKS.map(([text], k) => `/** @differentiable grad */\nexport const k${k} = (x: number): number => ${text};`).join("\n")}
`,
  { checked: true },
);

afterEach(() => {
  throwOnDerivativeEvents(false);
  takeDerivativeEvents();
});

test.each(KINKS.map((kink, k) => [...kink, k] as const))(
  "%s is reported at %d, and not beside it",
  (_, x, message, k) => {
    m[`k${k}Grad`](x);
    expect(takeDerivativeEvents()).toContainEqual(expect.objectContaining({ message, count: 1 }));
    m[`k${k}Grad`](x + 1.25);
    expect(takeDerivativeEvents()).toEqual([]);
  },
);

test.each(["Grad", "Jacobian", "Hessian", "SparseJacobian", "SparseHessian"])(
  "f%s counts each kink once",
  (suffix) => {
    expect(m[`norm${suffix}`]([0, 1, 0, -2, 3, 0]).value).toBe(36);
    expect(takeDerivativeEvents()).toEqual([
      { kind: "kink", message: "Math.abs at 0", position: "model.ts:4:32", count: 3 },
    ]);
  },
);

test("checkpoints do not count a kink again", () => {
  m.loopedGrad(0);
  expect(takeDerivativeEvents()).toMatchObject([{ message: "Math.abs at 0", count: 6 }]);
  expect(m.loopedGrad(1).grad.x).toBeCloseTo(2 * Math.cos(1), 11);
});

test("a non-finite derivative is reported where it arises, and not where it spreads", () => {
  const arisen = [{ kind: "non-finite", position: "model.ts:9:15", count: 1 }];
  m.entropyGrad(0);
  expect(takeDerivativeEvents()).toMatchObject(arisen);
  m.entropyTangent({ p: 1, return: 0 }, 0);
  expect(takeDerivativeEvents()).toMatchObject(arisen);
});

test("0 × ∞ is reported and still gives 0", () => {
  expect(Math.abs(m.sigmoidGrad(-1000).grad.x)).toBe(0);
  expect(takeDerivativeEvents()).toMatchObject([{ kind: "zero-times-infinity" }]);
});

test("a parameter that only counts has no kinks", () => {
  m.countedGrad(1, 4);
  expect(takeDerivativeEvents()).toEqual([]);
});

test("events can throw, and the next call works", () => {
  throwOnDerivativeEvents(true);
  expect(() => m.normGrad([1, 0])).toThrow(new RangeError("model.ts:4:32: Math.abs at 0").message);
  expect(() => m.entropyGrad(0)).toThrow("model.ts:9:15: a derivative became Infinity");
  expect(m.normGrad([1, -2]).grad.x).toEqual([6, -6]);
});

test("unchecked code reports nothing", async () => {
  const { fGrad } = await compiled(
    "/** @differentiable grad */ export const f = (x: number): number => Math.abs(x) + Math.log(x);",
  );
  expect(fGrad(0).grad.x).toBe(Infinity);
  expect(takeDerivativeEvents()).toEqual([]);
});
