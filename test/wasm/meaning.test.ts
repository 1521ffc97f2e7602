// Where JavaScript and a machine differ, a kernel either does as JavaScript does or changes nothing.
import { expect, test } from "vitest";
import { assertAgreement } from "./agreement.js";
import { models, noise, vector } from "./models.js";
import { watch } from "./watch.js";

const { load } = models({
  gather: `/** @differentiable adjoint tangent @wrt x */
export function f(x: number[], at: number[], out: Float64Array) {
  let sum = 0;
  for (let i = 0; i < at.length; i++) {
    if (at[i] === 99) throw new RangeError(\`No item \${at[i]}\`);
    out[i] = 2 * at[i];
    const item = x[at[i]];
    if (item > 0) sum += item * item;
  }
  return sum;
}`,
  unused: `/** @differentiable grad @wrt x */
export function f(x: Float64Array, scale: Float64Array) {
  let sum = 0;
  for (let i = 0; i < x.length; i++) {
    const term = x[i] * scale[i];
    sum += term < 10 ? term : 1;
  }
  return sum;
}`,
  integers: `/** @differentiable tangent @wrt x */
export function f(x: Float64Array, start: number, factor: number, out: Float64Array, bytes: Int8Array) {
  let [sum, at] = [0, start * factor];
  for (let i = 0; i < bytes.length; i++) {
    out[i] = at;
    bytes[i] = (at << 3) ^ (Math.imul(i, factor) >>> 1);
    out[20 + i] = (i - 5) % 3 + -0 * i;
    sum += x[Math.abs(at * factor) % x.length] * Math.round(i / 2 - 4.5);
    at = at + factor;
  }
  return sum;
}`,
  singles: `/** @differentiable adjoint tangent @wrt a, b */
export function f(a: Float32Array, b: Float32Array) {
  for (let i = 0; i < a.length; i++) a[i] = a[i] / 3 + b[i] * 0.1;
  return a.reduce((sum, it) => sum + it, 0);
}`,
  views: `/** @differentiable tangent @wrt x */
export function f(x: number, to: Float64Array, from: Float64Array) {
  let sum = 0;
  for (let i = 0; i < to.length; i++) sum += x * (to[i] = 0.5 * from[i] + 1);
  return sum;
}`,
  records: `/** @differentiable tangent @wrt x */
export function f(x: Float64Array, state: { count: number; seen: number[] }) {
  let sum = 0;
  for (let i = 0; i < x.length; i++) {
    sum += x[i] * x[i] * state.count++;
    state.seen.push(i);
  }
  return sum;
}`,
  recursive: `const product = (x: Float64Array, from: number, to: number): number =>
  to - from === 1 ? x[from] : Math.sin(product(x, from, (from + to) >> 1)) * product(x, (from + to) >> 1, to);
/** @differentiable grad */
export function f(x: Float64Array) {
  let sum = 0;
  for (let n = 1; n < x.length; n++) sum += product(x, 0, n) * x[n];
  return sum;
}`,
});

/** Whether a kernel's results were used, after checking that the caller cannot tell. */
async function isInKernel(name: Parameters<typeof load>[0], point: Record<string, unknown>) {
  const { f, derived } = await load(name);
  return assertAgreement(f, derived, [point]).isInKernel;
}

test.each([
  ["indices in range", 3, true],
  ["−0 as an index", -0, true],
  ["a read past the end", 7, false],
  ["a negative index", -1, false],
  ["a fraction as an index", 1.5, false],
  ["NaN as an index", NaN, false],
  ["an index that is in range in its low 32 bits", 2 ** 32 + 1, false],
  ["an exception after some writes", 99, false],
  ["text among numbers", "2", false],
])("%s", async (_, index, isKept) => {
  const at = [...noise(18).map((_, k) => k % 7), index, 1];
  expect(await isInKernel("gather", { x: noise(7), at, out: vector(20) })).toBe(isKept);
});

test("an unused infinity or NaN adds nothing to the gradient", async () => {
  const { derived } = await load("unused");
  const [x, scale] = [vector(20).fill(1), vector(20).fill(2)];
  [scale[3], scale[12]] = [Infinity, NaN];
  const { result } = watch("always", () => derived.fGrad(x, scale));
  expect(result).toEqual({ value: 38, grad: { x: scale.map((it) => (it === 2 ? 2 : 0)) } });
});

test.each([
  [3, 5, true],
  [-4, -7, true],
  [0, -1, false],
  [3, 2 ** 19 + 1, true],
  [3, 2 ** 27 + 1, false],
  [0.5, 3, false],
])("integers from %d in steps of %d", async (start, factor, isKept) => {
  const point = { x: vector(7), start, factor, out: vector(40), bytes: new Int8Array(20) };
  expect(await isInKernel("integers", point)).toBe(isKept);
});

test("a Float32Array rounds each store", async () => {
  const [a, b] = [1, 2].map((seed) => Float32Array.from(noise(21, seed)));
  expect(await isInKernel("singles", { a, b })).toBe(true);
});

test.each([
  [20, true],
  [19, false],
  [1, false],
  [0, false],
])("views of one buffer that start %d apart", async (offset, isKept) => {
  const all = vector(40);
  expect(
    await isInKernel("views", {
      x: 2,
      to: all.subarray(offset, offset + 20),
      from: all.subarray(0, 20),
    }),
  ).toBe(isKept);
});

test("memory that other threads may write is not written back", async () => {
  const { derived } = await load("views");
  const to = new Float64Array(new SharedArrayBuffer(160));
  expect(watch("always", () => derived.fTangent({ x: 1, return: 0 }, 2, to, vector(20))).kept).toBe(
    0,
  );
});

test("fields and growing lists are written back, and a frozen list throws after the same writes", async () => {
  expect(await isInKernel("records", { x: vector(20), state: { count: 1, seen: [7] } })).toBe(true);
  const { derived } = await load("records");
  const state = { count: 1, seen: Object.freeze([]) };
  const call = () => derived.fTangent({ x: vector(20), return: 0 }, vector(20), state);
  expect(() => watch("always", call)).toThrow(TypeError);
  expect(state.count).toBe(2);
});

test("a getter may call generated code while its list is being copied", async () => {
  const { derived } = await load("gather");
  const call = (x: number[], at: number[]) =>
    derived.fAdjoint({ x: noise(7), return: 1 }, x, at, vector(20));
  const at = noise(20).map((_, k) => k % 7);
  const busy = Object.defineProperty([...at], 9, {
    get: () => (call(noise(7, 5), at.toReversed()), at[9]),
  });
  expect(watch("always", () => call(noise(7), busy))).toMatchObject({
    result: call(noise(7), at),
    kept: 1,
  });
});

test("recursion", async () => {
  expect(await isInKernel("recursive", { x: vector(12) })).toBe(true);
});
