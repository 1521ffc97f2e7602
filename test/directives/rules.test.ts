import { afterEach, expect, test, vi } from "vitest";
import { load } from "./support.js";

afterEach(() => vi.unstubAllGlobals());

test("rules serve functions without a body, imported ones and built-in ones", async () => {
  vi.stubGlobal("nativeCube", (x: number) => x ** 3);
  vi.stubGlobal("nativeDot", (a: number[], b: number[]) => a[0] * b[0] + a[1] * b[1]);
  const { fGrad, fTangent } = await load({
    "model.ts": `
import * as special from "./special.js";
import "./special-rules.js";
declare function nativeCube(x: number): number;
declare function nativeDot(a: number[], b: number[]): number;
/** @partialsOf nativeCube */
export const cubeSlope = (x: number): number => 3 * x * x;
/** @tangentOf nativeDot */
export function dotTangent(d: { a: number[]; b: number[]; return: number }, a: number[], b: number[]): number {
  d.return = nativeDot(d.a, b) + nativeDot(a, d.b);
  return nativeDot(a, b);
}
/** @partialsOf Math.round */
export const straightThrough = (_x: number): number => 1;
/** @differentiable */
export const f = (x: number): number => nativeCube(x) + special.twice(x) + nativeDot([x, 1], [x, x]) + 100 * Math.round(x);`,
    "special.ts": "export const twice = (x: number): number => parseFloat(`${2 * x}`);",
    "special-rules.ts": `
import { twice } from "./special.js";
/** @partialsOf twice */
export const twiceSlope = (_x: number): number => 2;`,
  });
  expect(fGrad(2)).toEqual({ value: 218, grad: { x: 12 + 2 + 5 + 100 } });
  const d = { x: 1, return: 0 };
  fTangent(d, 2);
  expect(d.return).toBe(119);
});

const scale = `
export function scale(v: number[], k: number): number { return Number(String(v[0] * k)); }
/** @adjointOf scale */
export function scaleAdjoint(d: { v: number[]; return: number }, v: number[], k: number): number {
  d.v[0] += k * d.return;
  return scale(v, k);
}`;

test("a derivative that a rule leaves out is refused, not taken for zero", async () => {
  const model = (wrt: string) => ({
    "model.ts": `${scale}\n/** @differentiable\n@wrt ${wrt} */ export const f = (v: number[], k: number): number => scale(v, k);`,
  });
  expect((await load(model("v"))).fGrad([2], 3).grad).toEqual({ v: [3] });
  await expect(load(model("v, k"))).rejects.toThrow(/parameter `k` of `scale`/);
});

test.each([
  ["@partialsOf g */ export const rule = (x: number, _work: number[]): number[] => [2 * x, 0];"],
  [
    `@adjointOf g */ export function rule(d: { x: number; return: number }, x: number, work: number[]): number {
      d.x += 2 * x * d.return;
      return g(x, work);
    }`,
  ],
])("a workspace that a rule leaves out must not serve as an output: %#", async (rule) => {
  const model = (result: string) => ({
    "model.ts": `
export function g(x: number, work: number[]): number { work[0] = x * x; return work[0] + 1; }
/** ${rule}
/** @differentiable */
export function f(x: number): number { const work = [0]; const y = g(x, work); return ${result}; }`,
  });
  expect((await load(model("3 * y"))).fGrad(2).grad).toEqual({ x: 12 });
  await expect(load(model("y * work[0]"))).rejects.toThrow(
    /written to the parameter `work` of `g`/,
  );
});
