// An object from outside may be more than its declared type says.
import { expect, test } from "vitest";
import { compileAll } from "./support.js";

const programs = compileAll({
  narrowed: `
    export class Shape { x = 1; }
    export class Circle extends Shape { r = 3; }
    @F(s: Shape): number { return s instanceof Circle ? s.r ** 2 : s.x; }
    export const circle = new Circle();`,
  implementers: `
    export interface Shape { area(): number }
    export class Disc implements Shape { r = 2; area() { return 3 * this.r ** 2; } }
    export class Square implements Shape { side = 5; area() { return this.side ** 2; } }
    @F(all: Shape[]): number { let sum = 0; for (const s of all) sum += s.area(); return sum; }
    export const shapes = [new Disc(), new Square()];`,
  fields: "@F(p: { m: number; e: number }): number { return p.m * p.e; }",
  spread: `@F(p: { a: number }): number {
    const copy = { b: 1, ...p };
    return copy.a * copy.b;
  }`,
  setter: `
    export class Cell { v = 0; set u(t: number) { this.v = t; } }
    @F(x: number, cell: Cell): number { cell.u = x; return cell.v; }`,
  map: '@F(m: Map<string, number>): number { return m.get("a")! ** 2; }',
  array: "@F(a: number[]): number { return a.reduce((sum, it) => sum + it * it, 0); }",
  callback: `@F(x: number[], tell: () => void): number {
    const square = x[0] * x[0];
    tell();
    return square * x[1];
  }`,
  table: `
    export const model = { layers: [{ activate: (v: number) => v * v }], report: () => {} };
    @F(x: number): number { return model.layers[0].activate(x); }`,
  "static field": `
    export class Layer { static activate = Math.tanh; }
    @F(x: number): number { return Layer.activate(x); }`,
  part: `
    export class Spring { energy(t: number) { return t * t; } }
    export class Stiff extends Spring { energy(t: number) { return t ** 4; } }
    export const world = { spring: new Spring(), loss: Math.log1p };
    @F(x: number): number { return world.loss(world.spring.energy(x)); }`,
  view: `/** @differentiable grad
    * @wrt x */
    export function f(x: number, out: Float64Array, bytes: DataView): number {
      out[0] = x * x;
      return x * bytes.getFloat64(0, true);
    }`,
  sized: `@F(x: number, list: number[], sized: { length: number }): number {
    const before = sized.length;
    list.push(x);
    return x * before * sized.length;
  }`,
  "computed key": `const field = (o: object, key: string) => (o as Record<string, number>)[key];
    @F(p: { a: number }): number { return p.a * field(p, "b"); }`,
  nested: `const field = (o: unknown, key: string) => (o as Record<string, number>)[key];
    @F(p: { a: number }): number { return p.a * field(field(p, "inner"), "b"); }`,
  optional: `@F(x: number, damp?: (v: number) => number): number { return damp ? damp(x) : x * x; }`,
});

test("narrowing reveals the fields of a subclass", async () => {
  const { fGrad, circle } = await programs.load("narrowed");
  expect(fGrad(circle)).toEqual({ value: 9, grad: { s: { x: 0, r: 6 } } });
});

test("a method of an interface goes to the classes that implement it", async () => {
  const { fGrad, shapes } = await programs.load("implementers");
  expect(fGrad(shapes)).toEqual({ value: 37, grad: { all: [{ r: 12 }, { side: 10 }] } });
});

test("a getter that is declared as a field is an error with a position", async () => {
  const { fGrad } = await programs.load("fields");
  class Body {
    m = 3;
    get e() {
      return this.m;
    }
  }
  expect(fGrad({ m: 3, e: 2 })).toEqual({ value: 6, grad: { p: { m: 2, e: 3 } } });
  expect(() => fGrad(new Body())).toThrow(/accessor "e" of p \(fields\.ts:3:\d+\)/);
});

test("a function that replaces one in an exported constant is an error, if it is used", async () => {
  const { fGrad, model } = await programs.load("table");
  Object.assign(model, { report: () => {} });
  expect(fGrad(3).grad).toEqual({ x: 6 });
  Object.assign(Reflect.get(model, "layers")[0], { activate: Math.sin });
  expect(() => fGrad(3)).toThrow(/function that has been put in model \(table\.ts:2:\d+\)/);
});

test("so is one in a static field, and an instance of another class", async () => {
  const [field, part] = [await programs.load("static field"), await programs.load("part")];
  expect([field.fGrad(0).grad.x, part.fGrad(1).grad.x]).toEqual([1, 1]);
  Object.assign(field.Layer, { activate: Math.cos });
  Object.assign(part.world, { spring: Reflect.construct(part.Stiff, []) });
  expect(() => field.fGrad(0)).toThrow(/has been put in activate/);
  expect(() => part.fGrad(1)).toThrow(/has been put in world/);
});

test("memory may be reached under a type that does not show it", async () => {
  const [view, sized] = [await programs.load("view"), await programs.load("sized")];
  const [out, list] = [new Float64Array(1), [1]];
  expect(view.fGrad(2, out, new DataView(Float64Array.of(5).buffer)).grad).toEqual({ x: 5 });
  expect(() => view.fGrad(2, out, new DataView(out.buffer))).toThrow(/out and bytes share memory/);
  expect(sized.fGrad(3, list, list).value).toBe(6);
});

test("an undeclared field that a helper reads by its key has its derivative", async () => {
  const { fGrad } = await programs.load("computed key");
  expect(fGrad({ a: 2, b: 3 }).grad).toEqual({ p: { a: 3, b: 2 } });
  const nested = await programs.load("nested");
  expect(() => nested.fGrad({ a: 2, inner: { b: 3 } })).toThrow(/an object in a field that/);
});

test("a spread does not copy undeclared fields in silence", async () => {
  const { fGrad } = await programs.load("spread");
  expect(fGrad({ a: 2, other: 3 })).toMatchObject({ value: 2, grad: { p: { a: 1 } } });
  expect(() => fGrad({ a: 2, b: 3 })).toThrow(/fields of a spread object/);
});

test("an overridden setter is an error", async () => {
  const { fGrad, Cell } = await programs.load("setter");
  class Squaring extends (Cell as unknown as new () => { v: number }) {
    set u(t: number) {
      this.v = t * t;
    }
  }
  expect(() => fGrad(3, new Squaring())).toThrow(/Cell\.u, which is overridden/);
});

test("a Map that overrides get is an error", async () => {
  const { fGrad } = await programs.load("map");
  class Doubling extends Map<string, number> {
    override get(key: string) {
      return 2 * super.get(key)!;
    }
  }
  expect(fGrad(new Map([["a", 2]]))).toEqual({ value: 4, grad: { m: new Map([["a", 4]]) } });
  expect(() => fGrad(new Doubling([["a", 2]]))).toThrow(/method "get"/);
});

test("an array may be of a subclass, unless that overrides a built-in method", async () => {
  const { fGrad } = await programs.load("array");
  class Named extends Array<number> {
    override toString() {
      return "named";
    }
  }
  class Lazy extends Named {
    override reduce() {
      return 0;
    }
  }
  expect(fGrad(Named.of(3))).toMatchObject({ value: 9 });
  expect(() => fGrad(Lazy.of(3))).toThrow(/method "reduce"/);
});

test("a callback that changes an input is an error", async () => {
  const { fGrad } = await programs.load("callback");
  const x = [3, 2];
  expect(fGrad(x, () => {})).toEqual({ value: 18, grad: { x: [12, 9] } });
  expect(() => fGrad(x, () => (x[1] = 4))).toThrow(/has changed numbers with derivatives in x/);
});

test("an optional callback is an error only where it is given", async () => {
  const { fGrad } = await programs.load("optional");
  expect(fGrad(3)).toEqual({ value: 9, grad: { x: 6 } });
  expect(() => fGrad(3, Math.sin)).toThrow(TypeError);
});
