// `@implicit` with many unknowns.
import { afterEach, expect, test, vi } from "vitest";
import { Front } from "../../src/runtime/linear/front.js";
import { SparseSystem } from "../../src/runtime/linear/sparse-system.js";
import { randomNumbers, shuffled } from "../solvers/matrices.js";
import { load } from "./support.js";

const it = await load({
  "meshes.ts": `
type Ring = { next: number[]; rowScale: number[]; unit: number[]; coupling: number; leak: number };

/** Each unknown, in its own unit, is pulled towards p², the next one and the mean of all. */
export function ring(x: number[], p: number, { next, rowScale, unit, coupling, leak }: Ring): number[] {
  const y = x.map((v, i) => v / unit[i]);
  const mean = coupling === 0 ? 0 : y.reduce((sum, v) => sum + v, 0) / y.length;
  return next.map((j, i) => rowScale[i] * (y[i] - y[j] + leak * (y[j] ** 3 - p ** 6) + coupling * (mean - p * p)));
}
/** @implicit ring */
const settle = (p: number, { unit }: Ring): number[] => unit.map((size) => size * p * p);

/** @differentiable grad hessian
 *  @wrt p */
export const first = (p: number, mesh: Ring): number => settle(p, mesh)[0] / mesh.unit[0];

/** Differences of a given size, with a given sum: one row is full. */
export const stairs = (x: number[], rise: number, n: number): number[] =>
  x.map((v, i) => (i > 0 ? v - x[i - 1] - rise : x.reduce((sum, u) => sum + u, 0) - n));
/** @implicit stairs */
const climb = (rise: number, n: number): number[] => Array.from({ length: n }, (_, i) => 1 + rise * (i - (n - 1) / 2));

/** @differentiable grad
 *  @wrt rise */
export const top = (rise: number, n: number): number => climb(rise, n)[n - 1];`,
});

afterEach(() => vi.restoreAllMocks());

function ring(n, changes = {}) {
  const order = shuffled(n, randomNumbers(n));
  const next = [];
  order.forEach((i, k) => (next[i] = order[(k + 1) % n]));
  return {
    next,
    rowScale: next.map(() => 1),
    unit: next.map(() => 1),
    coupling: 0,
    leak: 1,
    ...changes,
  };
}

const spread = (n, seed) =>
  Array.from({ length: n }, randomNumbers(seed)).map((u) => 10 ** (32 * u - 16));

test.for([5, 33, 2000])("%i unknowns in any order and any units have both derivatives", (n) => {
  const { grad, hessian } = it.firstHessian(
    1.5,
    ring(n, { rowScale: spread(n, 1), unit: spread(n, 2) }),
  );
  expect([grad.p, hessian[0][0]]).toEqual([expect.closeTo(3, 10), expect.closeTo(2, 9)]);
});

test("one factorisation serves both orders", () => {
  const factorised = vi.spyOn(SparseSystem.prototype, "factorise");
  it.firstHessian(1.5, ring(100));
  expect(factorised).toHaveBeenCalledTimes(1);
});

test("the same matrix is not factorised again at once, but another is", () => {
  it.firstGrad(1.25, ring(100));
  const fronts = vi.spyOn(Front.prototype, "eliminate");
  expect(it.firstGrad(1.25, ring(100)).grad.p).toBeCloseTo(2.5, 12);
  expect(fronts).not.toHaveBeenCalled();
  expect(it.firstGrad(2, ring(100)).grad.p).toBeCloseTo(4, 12);
  expect(fronts).toHaveBeenCalled();
});

test("the pattern follows the arguments", () => {
  const mesh = ring(50);
  for (const other of [
    mesh,
    { ...mesh, next: mesh.next.map((j) => mesh.next[j]) },
    { ...mesh, coupling: 1 },
  ])
    expect(it.firstGrad(1.5, other).grad.p).toBeCloseTo(3, 12);
});

test("a full row leaves the Jacobian sparse, and full rows everywhere need no matrix", () => {
  expect(it.topGrad(0.5, 20_001).grad.rise / 10_000).toBeCloseTo(1, 10);
  const factorised = vi.spyOn(SparseSystem.prototype, "factorise");
  expect(it.firstGrad(1.5, ring(5000, { coupling: 1, leak: 0.1 })).grad.p).toBeCloseTo(3, 10);
  expect(factorised).not.toHaveBeenCalled();
});

test("without a matrix, scales that defeat the iteration fall back on factors", () => {
  const mesh = ring(450, { coupling: 1, rowScale: spread(450, 1), unit: spread(450, 2) });
  expect(it.firstGrad(1.5, mesh).grad.p).toBeCloseTo(3, 9);
});

test.for([5, 500])("a singular Jacobian of %i unknowns names one", (n) => {
  expect(() => it.firstGrad(1.5, ring(n, { leak: 0 }))).toThrow(
    /residual of settle is singular: it does not determine unknown \d+/,
  );
});
