// What the copy takes of the user's files, and how tags and classes carry over to it.
import { expect, test } from "vitest";
import { compileTraced, functionsFor, loadTraced } from "./support.js";

const messagesOf = async (model: string) =>
  (await compileTraced(model)).problems.map((it) => `${it.line}: ${it.message}`);

test("set-up is repeated, and other top-level work is not", async () => {
  const library =
    "let gain = 1; export function setGain(to) { gain = to; } export function scale(x) { return gain * x; }";
  const model = `import { scale } from "library";
    import { table, unused } from "./index.js";
    import "./configure.js";
    const rows = [[1], [2]];
    const double = (row: number[]) => { row[0] *= 2; };
    for (const row of rows) double(row);
    const report = "unrelated " + rows.map(String) + unused;
    ${functionsFor({ f: "scale(x) * rows[1][0] * table.k" })}
    export const sample = f(1, 1) + report;`;
  const files = {
    "configure.ts": 'import { setGain } from "library"; setGain(3);',
    "index.ts": 'export * from "./table.js"; export { unused } from "./unused.js";',
    "table.ts": "const table = { k: 1 }; Object.assign(table, { k: 5 }); export { table };",
    "unused.ts": 'export const unused = "unrelated";',
  };
  expect((await loadTraced(model, library, files)).fGrad(1, 1).grad.x).toBe(60);
  expect((await compileTraced(model, library, files)).code).not.toContain("unrelated");
});

test("exported variables are read at each call, also those from outside the program", async () => {
  const { fGrad, change } = await loadTraced(`import os from "node:os";
    export const read = { size: os.EOL.length * 0 + 2 };
    export let k = 1;
    export function change() { k = 3; read.size = 5; }
    ${functionsFor({ f: "k * read.size * x" })}`);
  expect(fGrad(1, 1).grad.x).toBe(2);
  change();
  expect(fGrad(1, 1).grad.x).toBe(15);
});

test.for([
  ["let k = 1;\nexport const set = (to: number) => { k = to; };", /^2: `k` is private state/],
  ["\nconst k = Date.now();", /^2: `k` .* its initialiser may give another value/],
  ["let k = 1;\nconst next = () => k++;", /^2: `k` is private state/, "next()"],
  [
    'import os from "node:os";\nconst k = os.uptime();',
    /^2: `k` is private, and its value comes from outside/,
  ],
] as const)(
  "private state of the user's is refused: %#",
  async ([opening, message, factor = "k"]) => {
    expect(await messagesOf(`${opening}\n${functionsFor({ f: `${factor} * x` })}`)).toEqual([
      expect.stringMatching(message),
    ]);
  },
);

test("stopGradient, @passive and @partialsOf keep their meaning, to the second order", async () => {
  const library =
    "export function step(x) { return Math.floor(x); } export function twice(x) { return 2 * x; }";
  const derived = await loadTraced(
    `import { stopGradient } from "adgen/runtime";
    import { step } from "library";
    /** @passive */ function size(v: number[]) { return [v[0] * v[1]]; }
    class Gauge { /** @passive */ read(v: number) { return v; } }
    const coarse = (a: number, b: number) => Math.floor(a * b);
    /** @partialsOf coarse */ const coarseSlopes = (a: number, b: number) => [b, a];
    /** @partialsOf step */ function stepSlope(x: number) { return 3 * x * x; }
    /** @partialsOf Math.sign */ const signSlope = (x: number) => x;
    ${functionsFor({ stopped: "stopGradient({ x }).x * size([x, y])[0] * new Gauge().read(x) * y", ruled: "coarse(x, y) + step(x) + Math.sign(y)" }, "hessian")}`,
    library,
  );
  expect(derived.stoppedHessian(2, 3).grad).toEqual({ x: 0, y: 24 });
  expect(derived.ruledHessian(2, 3)).toEqual({
    value: 9,
    grad: { x: 15, y: 5 },
    hessian: [
      [12, 1],
      [1, 1],
    ],
  });
});

test("a rule also serves calls from one package into another", async () => {
  const files = {
    "node_modules/inner/package.json": { name: "inner" },
    "node_modules/inner/index.js": "exports.step = (x) => Math.floor(x);",
    "node_modules/inner/index.d.ts": "export function step(x: number): number;",
  };
  const model = `import { step } from "inner"; import { outer } from "library";
    /** @partialsOf step */ export const slope = (_: number) => 7;
    ${functionsFor({ f: "outer(x)" })}`;
  const library = 'import { step } from "inner"; export function outer(x) { return 2 * step(x); }';
  expect((await loadTraced(model, library, files)).fGrad(1.5, 0).grad.x).toBe(14);
});

test("a tag that cannot be honoured is refused, or warned of if it only saves memory", async () => {
  const looping = (
    tag: string,
  ) => `/** @differentiable */ export function f(a: number): number { let x = a;
    /** ${tag} */ for (let k = 0; k < 9; k++) x = Math.cos(a * x); return x; }`;
  expect(await messagesOf(looping("@fixedPoint x"))).toEqual([
    "2: `@fixedPoint` cannot be honoured in a function that is traced.",
  ]);
  expect(await messagesOf(looping("@checkpoint"))).toEqual([
    "2: `@checkpoint` saves no memory in a function that is traced.",
  ]);
});

test("arguments keep their classes and further fields, and results are real instances", async () => {
  const { Shape, Disc, areaGrad, grownJacobian } = await loadTraced(`
    export class Shape { constructor(public size: number) {} get unit() { return 1; }
      /** @differentiable grad */ area(k: number): number { return k * this.unit * this.size ** 2; } }
    export class Disc extends Shape { pi = 3; get unit() { return this.pi; } }
    /** @differentiable jacobian */ export const grown = (s: Shape): Shape => new Shape(s.area(2));`);
  expect(areaGrad(new Disc(2), 5).grad).toEqual({ self: { size: 60, pi: 20 }, k: 12 });
  const { value, jacobian } = grownJacobian(new Disc(2));
  expect(value).toBeInstanceOf(Shape);
  expect(jacobian).toEqual([[24, 8]]);
});

test("an instance that holds closures is made again, with its own numbers", async () => {
  const { Spring, fGrad } = await loadTraced(`
    export class Spring {
      force = (x: number) => this.k * x;
      offset: () => number;
      constructor(public k = 1, rest = 0) { this.offset = () => rest; }
    }
    /** @differentiable grad */
    export const f = (s: Spring, x: number): number => s.force(x) + (x > 0 ? 0 : s.offset());`);
  expect(fGrad(new Spring(3), 2).grad).toEqual({ s: { k: 2 }, x: 3 });
  expect(() => fGrad(new Spring(3, 5), -2)).toThrow(/did not do as the function did/);
});

test("an instance of a package's private class is followed, where its owner's constructor makes one", async () => {
  const library = `class Gear { k = 1; turn(x) { return this.k * x; } }
    export class Engine { gear = new Gear(); run(x) { return this.gear.turn(x); } }`;
  const files = {
    "node_modules/library/index.d.ts": "export class Engine { run(x: number): number; }",
  };
  const model = `import { Engine } from "library";
    export const make = () => new Engine();
    /** @differentiable grad */ export const f = (x: number, engine: Engine): number => engine.run(x);`;
  const { make, fGrad } = await loadTraced(model, library, files);
  const engine = make();
  engine.gear.k = 7;
  expect(fGrad(2, engine).grad).toEqual({ x: 7 });
});

test("coarse rounding draws a warning, which its remedy answers", async () => {
  const library = "export function cents(x) { return Math.round(x * 100) / 100; }";
  const model = (remark: string) =>
    `import { cents } from "library";\n${functionsFor({ f: "cents(x) + y" })} ${remark}`;
  const { problems } = await compileTraced(model(""), library);
  expect(problems).toMatchObject([
    { category: "warning", line: 2, message: expect.stringContaining("index.js:1") },
  ]);
  const unused =
    "export const tools = { cents: (x) => Math.round(x * 100) / 100, twice: (x) => 2 * x };";
  const other = `import { tools } from "library";\n${functionsFor({ f: "tools.twice(x)" })}`;
  expect((await compileTraced(other, unused)).problems).toEqual([]);
  const answered = model("// adgen-straight-through");
  expect((await compileTraced(answered, library)).problems).toEqual([]);
  expect((await loadTraced(answered, library)).fGrad(0.123, 1).grad.x).toBeCloseTo(1, 14);
});

test("functions that change places before the first call keep their own copies", async () => {
  const { shapes, fGrad } =
    await loadTraced(`export const shapes = [(x: number) => x, (x: number) => x * x];
    ${functionsFor({ f: "shapes[0](x)" })}`);
  shapes.reverse();
  expect(fGrad(1, 0).grad.x).toBe(2);
  shapes[0] = (x: number) => x ** 3;
  expect(() => fGrad(1, 0)).toThrow(/has no traced copy/);
});

test("an ES module in a package imports CommonJS as Node does", async () => {
  const files = {
    "node_modules/library/old.cjs": "exports.__esModule = true; exports.twice = (x) => 2 * x;",
  };
  const library = 'import old from "./old.cjs"; export function twice(x) { return old.twice(x); }';
  const model = `import { twice } from "library";\n${functionsFor({ f: "twice(x)" })}`;
  expect((await loadTraced(model, library, files)).fGrad(1, 0).grad.x).toBe(2);
});
