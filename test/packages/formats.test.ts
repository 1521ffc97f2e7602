// One small library, published in each of the ways that packages are.
import { transformSync } from "esbuild";
import ts from "typescript";
import { expect, test } from "vitest";
import { Batch } from "../support/fixtures.js";
import { ESM_PROJECT, project } from "../tooling/support.js";
import type { Files } from "../tooling/support.js";

const LIBRARY = `
export enum Shape { Square = "square", Cube = "cube" }
class Body {
  constructor(public size: number) {}
  get double() { return 2 * this.size; }
  measure(shape: Shape) { return shape === Shape.Cube ? this.size ** 3 : this.size ** 2; }
}
export class Shell extends Body {
  static of(size: number) { return new Shell(size, 0.1); }
  constructor(size: number, private thickness: number) { super(size); }
  measure(shape: Shape) { return super.measure(shape) * this.thickness + this.double; }
}
export const scaler = (factor = 3) => (value: number) => factor * value;
export function total(first: number, ...others: number[]) {
  const { sum } = { ...{ sum: first } };
  let result = sum;
  for (const value of [...others, first]) result += value * value;
  return result;
}`;

const MODEL = `import { scaler, Shape, Shell, total } from "library";
/** @differentiable */
export function f(x: number, y: number): number {
  return total(Shell.of(x).measure(Shape.Cube), scaler(y)(x), scaler()(y));
}
export const points = [{ x: 0.7, y: 1.3 }];`;

const built = (options: object) => transformSync(LIBRARY, { loader: "ts", ...options }).code;
const forES5 = ts.transpileModule(LIBRARY, {
  compilerOptions: {
    target: ts.ScriptTarget.ES5,
    module: ts.ModuleKind.CommonJS,
    ignoreDeprecations: "6.0",
  },
}).outputText;
const wrapped = `${built({ format: "iife", globalName: "library", minify: true })}module.exports = library;`;

function install(files: Files, manifest: object = {}, model = MODEL) {
  const own = { name: "library", version: "1.2.3", license: "ISC", ...manifest };
  const entries = Object.entries({ "package.json": own, ...files });
  const folder = project({
    ...ESM_PROJECT,
    ...Object.fromEntries(entries.map(([name, it]) => [`node_modules/library/${name}`, it])),
    "model.ts": model,
  });
  const source = folder.path("model.ts");
  return { folder, source, batch: new Batch([source]) };
}

const calling = (expression: string) => `import * as library from "library";
/** @differentiable */
export function f(x: number): number { return ${expression}; }
export const points = [{ x: 0.7 }];`;

test.for([
  ["an ES module", { "index.js": built({ format: "esm" }) }, { type: "module" }],
  ["CommonJS", { "index.js": built({ format: "cjs" }) }, {}],
  ["ES5", { "index.js": forES5 }, {}],
  ["a minified bundle", { "index.js": wrapped }, {}],
  [
    "several files behind an export map",
    { "main.mjs": 'export * from "./parts.mjs";', "parts.mjs": built({ format: "esm" }) },
    { exports: { ".": { browser: "./missing.js", default: "./main.mjs" } } },
  ],
] as const)("%s is differentiated and credited", async ([, files, manifest]) => {
  const { source, batch } = install(files, manifest);
  expect((await batch.check(source)).compared).toBeGreaterThan(0);
  expect((await batch.code(source)).split("\n")[1]).toBe(
    "// Contains code derived from library 1.2.3 (licence: ISC).",
  );
});

test("each file that was read counts for freshness", async () => {
  const files = { "index.js": 'module.exports = require("./parts");', "parts.js": forES5 };
  const { folder, source, batch } = install(files);
  const { observations } = await batch.compile(source);
  for (const name of ["index.js", "parts.js", "package.json"])
    expect(observations.has(folder.path(`node_modules/library/${name}`)), name).toBe(true);
});

test("a function that no derivative enters is called as it is", async () => {
  const files = {
    "index.js": "exports.twice = (x) => 2 * x;",
    "index.d.ts": "export function twice(x: number): number;",
  };
  const { source, batch } = install(files, {}, calling("x * library.twice(4)"));
  await batch.check(source);
  expect(await batch.code(source)).toContain('from "library"');
  expect(await batch.code(source)).not.toContain("Contains code");
});

test("an option that is set at run time is read at run time", async () => {
  const files = {
    "index.js":
      "export let gain = 1; export const setGain = (to) => { gain = to; }; export const scale = (x) => gain * x;",
  };
  const model = `${calling("library.scale(x)")}\nlibrary.setGain(5);`;
  const { source, batch } = install(files, { type: "module" }, model);
  const { derived } = await batch.load(source);
  expect((derived.fGrad as (x: number) => unknown)(2)).toEqual({ value: 10, grad: { x: 5 } });
});

test("a package cannot touch files as it is loaded for compiling", async () => {
  const folder = project({});
  const write = `require("fs").writeFileSync(${JSON.stringify(folder.path("touched"))}, "");`;
  const files = {
    "index.js": `${write} exports.g = Function("x", "return x * x");`,
    "index.d.ts": "export function g(x: number): number;",
  };
  const { source, batch } = install(files, {}, calling("library.g(x)"));
  expect((await batch.compile(source)).problems).toEqual([]);
  expect(folder.has("touched")).toBe(false);
});

test("a user's scratch vector from gl-matrix is copied", async () => {
  const folder = project({
    ...ESM_PROJECT,
    "model.ts": `import { vec3 } from "gl-matrix";
    const side = vec3.create();
    const UP = vec3.fromValues(0, 1, 0);
    /** @differentiable */
    export function f(v: vec3): number { return vec3.length(vec3.cross(side, v, UP)); }
    export const points = [{ v: [1, 5, 2] }];
    export const tolerance = 1e-3;`,
  });
  expect(
    (await new Batch([folder.path("model.ts")]).check(folder.path("model.ts"))).compared,
  ).toBeGreaterThan(0);
});

test("a package's shortcuts draw one warning at the user's line, and its guards of lengths none", async () => {
  const text = `exports.unit = (x) => { const n = x * x + x * x; return n === 0 ? 0 : x / Math.sqrt(n); };
    exports.grow = (x) => (x === 0 ? 1 : x === 1 ? 2 : Math.expm1(x) / x);`;
  const { source, batch } = install(
    { "index.js": text },
    {},
    calling("library.unit(x) + library.grow(x)"),
  );
  expect((await batch.compile(source)).problems).toMatchObject([
    {
      category: "warning",
      file: source,
      line: 3,
      message: expect.stringMatching(/^In library.index.js:2, this test/),
    },
  ]);
});
