// The kinds of loop that must get lanes, and those whose passes only seem to be independent.
import { expect, test } from "vitest";
import { FAILURE } from "../../src/runtime/kernel-format.js";
import { assertAgreement } from "./agreement.js";
import { models, noise, vector } from "./models.js";
import { watch } from "./watch.js";

const { batch, fileOf, load } = models({
  scratch: `/** @differentiable adjoint tangent @wrt x */
export function f(x: Float64Array, data: Float64Array, skip: number) {
  const z = new Float64Array(x.length);
  let total = 0;
  for (let i = 0; i < data.length; i += x.length) {
    for (let j = 0; j < x.length - skip; j++) z[j] = data[i + j] - x[j];
    let square = 0;
    for (let j = 0; j < x.length; j++) for (let k = 0; k < j; k++) square += z[j] * z[k] * x[j];
    total += square > 0 ? Math.sqrt(square) : square;
  }
  return total;
}`,
  stencil: `/** @differentiable adjoint hvp @wrt x */
export function f(x: Float64Array, shift: number) {
  const u = Float64Array.from(x);
  for (let step = 0; step < 2; step++)
    for (let i = 1; i < 20; i++) u[i + shift] = u[i] * u[i - 1] + 0.5 * u[i + 1];
  return u.reduce((sum, it) => sum + it * it, 0);
}`,
  table: `/** @differentiable grad @wrt w */
export function f(w: number[], data: { x: number[]; kind: string }[]) {
  let loss = 0;
  for (const { x, kind } of data) {
    const terms = x.map((it, j) => it * w[j]);
    const score = terms.reduce((sum, it) => sum + it * it, 0);
    loss += kind === "soft" ? Math.exp(-score) : score;
  }
  return loss / data.length;
}`,
  mesh: `/** @differentiable adjoint tangents @wrt x */
export function f(x: Float64Array, edges: Int32Array) {
  let energy = 0;
  for (let e = 0; e < edges.length; e += 2) {
    const [a, b] = [2 * edges[e], 2 * edges[e + 1]];
    energy += Math.sqrt((x[a] - x[b]) ** 2 + (x[a + 1] - x[b + 1]) ** 2);
  }
  return energy;
}`,
  nestedSum: `/** @differentiable grad @wrt w */
export function f(w: Float64Array, x: Float64Array, n: number) {
  let loss = 0;
  for (let s = 0; s < x.length; s += n)
    for (let r = 0; r < w.length; r += n) {
      let z = 0;
      for (let c = 0; c < n; c++) z += w[r + c] * x[s + c];
      loss -= z * z;
    }
  return loss;
}`,
  window: `/** @differentiable grad @wrt w */
export function f(w: Float64Array, x: Float64Array, width: number, rows: { y: number; weight: number }[]) {
  let loss = 0;
  for (let i = 0; i + width <= x.length; i++) {
    let z = 0;
    for (let k = 0; k + 1 <= width; k++) z += w[k] * x[i + k];
    loss += rows[i].weight * (z - rows[i].y) ** 2;
  }
  return loss;
}`,
  recurrence: `/** @differentiable tangents @wrt p */
export function f(p: Float64Array, steps: number) {
  let [a, b] = [1, 0.5];
  for (let t = 0; t < steps; t++)
    [a, b] = [a + 0.01 * (p[0] * a - p[1] * a * b), b + 0.01 * (p[2] * a * b - Math.abs(p[3] * b))];
  return a * b;
}`,
  fixedPoint: `/** @differentiable adjoint hessian @wrt x */
export function f(x: Float64Array) {
  const u = new Float64Array(x.length);
  /** @fixedPoint u */
  for (let step = 0; step < 60; step++) for (let i = 0; i < u.length; i++) u[i] = x[i] / (3 + u[i] * u[i]);
  return u.reduce((sum, it) => sum + it * it, 0);
}`,
  implicit: `const residual = (u: Float64Array, x: Float64Array) => u.map((it, i) => it * (3 + it * it) - x[i]);
/**
 * @implicit residual */
function solve(x: Float64Array) {
  const u = new Float64Array(x.length);
  for (let step = 0; step < 60; step++) for (let i = 0; i < u.length; i++) u[i] = x[i] / (3 + u[i] * u[i]);
  return u;
}
/** @differentiable adjoint hvp @wrt x */
export function f(x: Float64Array) {
  return solve(x).reduce((sum, it) => sum + it * it, 0);
}`,
  checkpointed: `/** @differentiable adjoint jacobian @wrt x */
export function f(x: Float64Array) {
  const u = Float64Array.from(x);
  /** @checkpoint */
  for (let step = 0; step < 4; step++) for (let i = 0; i < u.length; i++) u[i] -= 0.1 * u[i] * u[i] * x[i];
  return [u[0] * u[9], u[17]];
}`,
});

const rows = (lengthOf: (k: number) => number) =>
  noise(19).map((it, k) => ({ x: noise(lengthOf(k), k), kind: it > 0 ? "soft" : `hard ${k}` }));

test.each([
  ["scratch", { x: vector(5), data: vector(5 * 19, 2), skip: 0 }],
  ["stencil", { x: vector(50), shift: 25 }],
  ["table", { w: noise(6), data: rows(() => 6) }],
  ["mesh", { x: vector(14), edges: Int32Array.from(noise(38), (_, k) => (k * k + (k & 1)) % 7) }],
  ["nestedSum", { w: vector(15), x: vector(3 * 19, 2), n: 3 }],
  [
    "window",
    { w: vector(5), x: vector(23, 2), width: 5, rows: noise(19).map((y) => ({ y, weight: 2 })) },
  ],
  ["checkpointed", { x: vector(19) }],
  ["fixedPoint", { x: vector(19) }],
  ["implicit", { x: vector(19) }],
] as const)("%s runs in lanes, with the same value", async (name, point) => {
  const { f, derived } = await load(name);
  expect(assertAgreement(f, derived, [point])).toEqual({ isInKernel: true, isInLanes: true });
});

test.each([
  ["scratch", "fTangent", { x: vector(5), data: vector(5 * 19, 2), skip: 1 }],
  ["table", "fGrad", { w: noise(6), data: rows((k) => 3 + (k % 3)) }],
] as const)("%s starts again without lanes where its passes differ", async (name, mode, point) => {
  const { f, derived } = await load(name);
  const shadows = mode === "fTangent" ? [{ x: vector(5), return: 0 }] : [];
  const { failures, kept } = watch("always", () =>
    derived[mode](...shadows, ...Object.values(point)),
  );
  expect(Math.min(...failures)).toBeGreaterThanOrEqual(FAILURE.lanes);
  expect([failures.length > 0, kept]).toEqual([true, 1]);
  assertAgreement(f, derived, [point]);
});

test("the directions of a recurrence run in pairs", async () => {
  expect((await batch.compile(fileOf("recurrence"))).notes).toEqual([
    expect.stringContaining("1 in lanes"),
  ]);
  const { f, derived } = await load("recurrence");
  expect(assertAgreement(f, derived, [{ p: vector(4), steps: 30 }]).isInKernel).toBe(true);
});

test("a stencil that overwrites its own neighbours keeps its order", async () => {
  const { f, derived } = await load("stencil");
  const points = [-1, 0, 1, 2, 7, 8, 9].map((shift) => ({ x: vector(50), shift }));
  expect(assertAgreement(f, derived, points).isInKernel).toBe(true);
});
