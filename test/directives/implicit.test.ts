import { afterEach, expect, test, vi } from "vitest";
import { SmallSystem } from "../../src/runtime/linear/small-system.js";
import { load } from "./support.js";

const it = await load({
  "systems.ts": `
export const chain = (x: number[], b: number[], diagonal: number): number[] =>
  b.map((v, i) => diagonal * x[i] - 1.25 * (x[i - 1] ?? 0) - 0.75 * (x[i + 1] ?? 0) - v);

export function eliminate(b: number[], diagonal: number): number[] {
  const [d, x] = [b.map(() => diagonal), [...b]];
  for (let i = 1; i < x.length; i++) {
    d[i] -= (1.25 * 0.75) / d[i - 1];
    x[i] += (1.25 * x[i - 1]) / d[i - 1];
  }
  for (let i = x.length - 1; i >= 0; i--) x[i] = (x[i] + 0.75 * (x[i + 1] ?? 0)) / d[i];
  return x;
}
/** @implicit chain */
const solve = (b: number[], diagonal: number): number[] => eliminate(b, diagonal);

/** @differentiable tangent grad tangents */
export function implicit(b: number[], diagonal: number): number {
  const x = solve(b, diagonal);
  b[0] = 0;
  return x.reduce((sum, v) => sum + v * v, 0);
}
/** @differentiable grad */
export const direct = (b: number[], diagonal: number): number => eliminate(b, diagonal).reduce((sum, v) => sum + v * v, 0);

export const square = (x: number, p: number): number => x * x - p;
/** @differentiable
 *  @wrt p
 *  @implicit square */
export const root = (p: number, error: number): number => Math.sqrt(p) + error;

export const short = (x: number[], p: number): number[] => [x[0] - p];
/** @differentiable
 *  @implicit short */
export const pair = (p: number): number[] => [p, p];

export const halve = (rhs: number[], _transposed: boolean, _x: number): number[] => [rhs[0] / 2];
/** @differentiable
 *  @implicit square solver=halve */
export const misled = (p: number): number => Math.sqrt(p);`,
});

afterEach(() => vi.restoreAllMocks());

const ramp = (n: number) => Array.from({ length: n }, (_, i) => Math.cos(i));

test.each([20, 1500])("%d unknowns have the derivative of the elimination", (n) => {
  const want = it.directGrad(ramp(n), 2.5).grad;
  const { grad } = it.implicitGrad(ramp(n), 2.5);
  const d = { b: new Array(n).fill(0), diagonal: 1, return: 0 };
  it.implicitTangent(d, ramp(n), 2.5);
  expect(grad.diagonal / want.diagonal).toBeCloseTo(1, 11);
  expect(d.return / want.diagonal).toBeCloseTo(1, 11);
  grad.b.forEach((slope: number, i: number) => expect(slope).toBeCloseTo(want.b[i], 11));
});

test("one factorisation serves all directions", () => {
  const factorised = vi.spyOn(SmallSystem.prototype, "eliminate");
  const ds = ramp(11).map((diagonal) => ({ b: ramp(6), diagonal, return: 0 }));
  it.implicitTangents(ds, ramp(6), 2.5);
  expect(factorised).toHaveBeenCalledTimes(1);
});

test("a result that is no root, or has no derivative, is an error that says so", () => {
  expect(it.rootGrad(4, 1e-9).grad.p).toBeCloseTo(0.25, 8);
  expect(() => it.rootGrad(4, 0.01)).toThrow(/result of root does not satisfy its residual/);
  expect(() => it.rootGrad(-1, 0)).toThrow(/does not satisfy its residual/);
  expect(() => it.rootGrad(0, 0)).toThrow(/residual of root is singular/);
  expect(() => it.pairJacobian(1)).toThrow(/has 1 numbers, but its result has 2/);
  expect(() => it.misledGrad(9)).toThrow(/linear solver named for misled/);
});
