// What the fixtures cannot show: methods, JavaScript inputs and checks that run in generated code.
import path from "node:path";
import { expect, test } from "vitest";
import type { Callable } from "./support/check.js";
import { Batch, FIXTURES, outputOf, STRICT } from "./support/fixtures.js";
import { typeProblems } from "./support/types.js";

const source = path.join(FIXTURES, "inline.ts");

async function compile(text: string) {
  const batch = new Batch([source], new Map([[source, text]]));
  const code = await batch.code(source);
  const texts = new Map([
    [source, text],
    [outputOf(source), code],
  ]);
  expect(typeProblems(STRICT, [outputOf(source)], texts)).toEqual([]);
  const { original, derived } = await batch.load(source);
  return { ...original, ...derived } as Record<string, Callable>;
}

test("a method's derivatives take the instance first", async () => {
  const { spring, energyGrad, forceGrad, ofGrad } = await compile(`
    export class Spring {
      static readonly UNIT = 3;
      constructor(public stiffness: number, private rest = 1) {}
      private stretch(x: number) { return x - this.rest; }
      /** @differentiable */
      energy(x: number): number { return this.stiffness * this.stretch(x) ** 2; }
      /** @differentiable
       *  @wrt x */
      force(x: number): number { return -this.stiffness * this.stretch(x); }
      /** @differentiable */
      static of(k: number): number { return new this(k * this.UNIT).energy(3); }
    }
    export const spring = new Spring(2);`);
  expect(energyGrad(spring, 4)).toEqual({
    value: 18,
    grad: { self: { stiffness: 9, rest: -12 }, x: 12 },
  });
  expect(forceGrad(spring, 4)).toEqual({ value: -6, grad: { x: -2 } });
  expect(ofGrad(1)).toEqual({ value: 12, grad: { k: 12 } });
});

test("methods of one name are told apart by their classes", async () => {
  const tagged = (name: string, body: string) => `export class ${name} {
    /** @differentiable grad */
    static at(x: number): number { return ${body}; }
  }`;
  const { lineAtGrad, parabolaAtGrad } = await compile(
    tagged("Line", "2 * x") + tagged("Parabola", "x * x"),
  );
  expect([lineAtGrad(3), parabolaAtGrad(3)]).toEqual([
    { value: 6, grad: { x: 2 } },
    { value: 9, grad: { x: 6 } },
  ]);
});

test("reading scratch space that this call has not written throws", async () => {
  const { fGrad } = await compile(`
    const buffer = new Float64Array(4);
    /** @differentiable grad
     *  @wrt x */
    export function f(x: number[], k: number): number {
      for (let i = 0; i < x.length; i++) buffer[i] = x[i] * x[i];
      return buffer[k];
    }`);
  expect(fGrad([2, 3], 1)).toEqual({ value: 9, grad: { x: [0, 6] } });
  expect(() => fGrad([2], 1)).toThrow(/buffer is read before this call has written to it/);
});

test("the data in an exported object with functions is read when the call is made", async () => {
  const { fGrad, layer } = await compile(`
    export const layer = { gain: 2, activate: (x: number) => x * x };
    /** @differentiable grad */
    export const f = (x: number): number => layer.gain * layer.activate(x);`);
  Object.assign(layer, { gain: 5 });
  expect(fGrad(3)).toEqual({ value: 45, grad: { x: 30 } });
});

test("numbers that a type leaves out are not copied into a result without derivatives", async () => {
  const { fJacobian } = await compile(`
    /** @differentiable jacobian */
    export const f = (p: { v: number }) => ({ ...p, v: 2 * p.v });`);
  expect(fJacobian({ v: 1, label: "a" })).toEqual({ value: { v: 2, label: "a" }, jacobian: [[2]] });
  expect(() => fJacobian({ v: 1, other: 2 })).toThrow(/its declared type leaves out/);
});

test("plain JavaScript gets its types from JSDoc, or from how a parameter is used", async () => {
  const script = path.join(FIXTURES, "inline.js");
  const text = `
    const square = (v) => v * v;
    /** @differentiable grad */
    export function f(rows, k) { return rows.reduce((sum, row) => sum + square(row[0]), 0) * k; }
    /** @differentiable grad
     *  @param {{ u: number }} p */
    export function g(p) { return square(p.u); }`;
  const { derived } = await new Batch([script], new Map([[script, text]])).load(script);
  const { fGrad, gGrad } = derived as Record<string, Callable>;
  expect(fGrad([[2], [3]], 2)).toEqual({ value: 26, grad: { rows: [[8], [12]], k: 13 } });
  expect(gGrad({ u: 3 })).toEqual({ value: 9, grad: { p: { u: 6 } } });
});
