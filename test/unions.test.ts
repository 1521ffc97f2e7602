// Values that are sometimes a number and sometimes an object, beyond what their fixtures show.
import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import type { Callable } from "./support/check.js";
import { Batch, FIXTURES, markedLines, outputOf, sourcesIn, STRICT } from "./support/fixtures.js";
import { typeProblems } from "./support/types.js";

const FIRST_ORDER = "tangent adjoint jacobian tangents sparse-jacobian";
const SCALAR = "grad hvp hessian sparse-hessian rounding";

function withEveryMode(text: string): string {
  const modes = /function f\(.*\): number \{/.test(text) ? `${FIRST_ORDER} ${SCALAR}` : FIRST_ORDER;
  return text.replace("@differentiable", `@differentiable ${modes}`);
}

describe("in every mode", () => {
  const sources = sourcesIn("unions").filter((it) => markedLines(it, "refused").length === 0);
  const batch = new Batch(
    sources,
    new Map(sources.map((it) => [it, withEveryMode(fs.readFileSync(it, "utf8"))])),
  );

  test.each(sources.map((it) => [path.basename(it), it]))("%s is right", async (_, source) => {
    await batch.check(source);
  });

  test("the outputs pass the type checker", async () => {
    const outputs = new Map<string, string>();
    for (const source of sources) outputs.set(outputOf(source), await batch.code(source));
    expect(typeProblems(STRICT, [...outputs.keys()], outputs)).toEqual([]);
  });
});

async function derive(text: string): Promise<Record<string, Callable>> {
  const source = path.join(FIXTURES, "unions", "unsaved.ts");
  const { derived } = await new Batch([source], new Map([[source, text]])).load(source);
  return derived as Record<string, Callable>;
}

test.each([
  [
    "a recursive tuple",
    `export type Sum = number | ["+" | "*", Sum, Sum];
    const worth = (s: Sum): number =>
      typeof s === "number" ? s : s[0] === "+" ? worth(s[1]) + worth(s[2]) : worth(s[1]) * worth(s[2]);
    @ export function f(s: Sum, x: number): number { return worth(["*", s, ["+", x, s]]); }
    export const points = [{ s: 2, x: 3 }, { s: ["*", 2, ["+", 1, 4]], x: 3 }];`,
  ],
  [
    "a recursive record",
    `export type Nest = number | { [key: string]: Nest };
    const square = (n: Nest): Nest => typeof n === "number" ? n * n
      : Object.fromEntries(Object.entries(n).map(([key, part]) => [key, square(part)]));
    @ export function f(n: Nest): Nest { return square(n); }
    export const points = [{ n: 2 }, { n: { a: 3, b: { c: 0.5 } } }];`,
  ],
  [
    "list methods",
    `@ export function f(parts: (number | number[])[], x: number): number {
      const all = [...parts, x, [x * x]].concat(parts).filter((_, i) => i !== 1);
      all.unshift(all.pop()!);
      all.splice(1, 1, [x], x * 3);
      return [1].concat(...all).reduce((a, b) => a * b) + Math.max(...all.flat());
    }
    export const points = [{ parts: [0.5, [1.5, 0.7], 1.1, [0.9]], x: 0.8 }];`,
  ],
  [
    "an instance or a number",
    `export class Gain { constructor(public k: number) {} times(x: number): number { return this.k * x; } }
    const apply = (g: number | Gain | ((x: number) => number), x: number): number =>
      g instanceof Gain ? g.times(x) : typeof g === "number" ? g * x : g(x);
    @ export function f(g: number | Gain, x: number): number {
      return apply(g, x) * apply(x > 1 ? x : new Gain(x), x) * apply(x > 1 ? (y) => y * x : x, x);
    }
    export const points = [{ g: 2, x: 3 }, { g: new Gain(2), x: 0.5 }];`,
  ],
  [
    "a list that is left with numbers only",
    `@ export function f(items: (number | number[])[], x: number): number {
      items.shift();
      return (items[0] as number) * x;
    }
    export const points = [{ items: [[0.5, 0.8], 0.3, 1.1], x: 3 }];`,
  ],
  [
    "a result",
    `@ export function f(x: number, y: number) { return x > 0 ? x * y : [x * x, y]; }
    export const points = [{ x: 2, y: 3 }, { x: -2, y: 3 }];`,
  ],
  [
    "a tuple of both, copied",
    `@ export function f(x: number, y: number[]) {
      const pair: [number, number[]] = [x * y[0], y];
      const other: (number | number[])[] = y.slice();
      other[0] = [x];
      return [pair.slice(), other];
    }
    export const points = [{ x: 2, y: [3, 4] }];`,
  ],
])("%s", async (_, program) => {
  const source = path.join(FIXTURES, "unions", "unsaved.ts");
  const text = withEveryMode(program.replace("@", "/** @differentiable */"));
  const batch = new Batch([source], new Map([[source, text]]));
  await batch.check(source);
  const files = new Map([
    [source, text],
    [outputOf(source), await batch.code(source)],
  ]);
  expect(typeProblems(STRICT, [...files.keys()], files)).toEqual([]);
});

test.each([
  "(v as number) * 3",
  "Float64Array.from([v as number])[0] * 3",
  "new Float64Array(1).fill(v as number)[0] * 3",
])("an array that is used as a number throws in %s", async (expression) => {
  const { fGrad } = await derive(`/** @differentiable */
    export function f(x: number): number { const v = x > 0 ? x : [x]; return ${expression}; }`);
  expect(fGrad(2)).toEqual({ value: 6, grad: { x: 3 } });
  expect(() => fGrad(-2)).toThrow("an object that is used as a number");
});

test("the shadow of an output can be used again after a number has become a list", async () => {
  const { fTangent } = await derive(`/** @differentiable
     *  @wrt x */
    export function f(x: number, out: (number | number[])[]): void {
      out[0] = [(out[0] as number) * x, x];
    }`);
  const d = { x: 1, out: [0] };
  for (const start of [5, 7]) {
    fTangent(d, 2, [start]);
    expect(d.out).toEqual([[start, 1]]);
  }
});

test("the shadow of a number in place of an output is no direction", async () => {
  const { fTangent } = await derive(`/** @differentiable
     *  @wrt x */
    export function f(x: number, out: number | number[]): number {
      return typeof out === "number" ? out * x : (out[0] = x);
    }`);
  const d = { x: 1, out: 7, return: 0 };
  fTangent(d, 2, 5);
  expect(d.return).toBe(5);
});
