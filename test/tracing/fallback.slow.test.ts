// Which functions are traced, and that the output is a module like any other.
import vm from "node:vm";
import { expect, test } from "vitest";
import { tracedProgram } from "../../src/runtime/index.js";
import { Batch } from "../support/fixtures.js";
import { ESM_PROJECT, project } from "../tooling/support.js";
import { functionsFor } from "./support.js";

async function compile(model: string) {
  const source = project({ ...ESM_PROJECT, "model.ts": model }).path("model.ts");
  const batch = new Batch([source]);
  return { ...(await batch.compile(source)), load: () => batch.load(source) };
}

/** Each is x², by a way that the static route cannot follow. */
const SQUARES = {
  byCallback: '((sum) => ("ab".replace(/./g, (it) => ((sum += x / 2), it)), sum * x))(0)',
  byKeys: "Number(Object.keys({ [x]: 1 })[0]) * x",
  byIdentity: "((g) => ([g].includes(g) ? g(x) : 0))((v: number) => v * x)",
  bySymbol: "({ [HIDDEN]: x })[HIDDEN] * x",
  byPrototype: "new Spring().force(x)",
  byProperty: "scaled(x) * x / 3",
};

test("what the static route refuses is traced, and the rest of the file is not", async () => {
  const { notes, problems, load } = await compile(`const HIDDEN = Symbol();
    export class Spring { force(x: number) { return x; } }
    Spring.prototype.force = (x) => x * x;
    const scaled = (x: number): number => scaled.factor * x;
    scaled.factor = 3;
    ${functionsFor({ ...SQUARES, plain: "x * x" })}`);
  expect(problems).toEqual([]);
  expect(notes!.map((it) => /^model.ts:\d+: `(\w+)` is traced/.exec(it)?.[1])).toEqual(
    Object.keys(SQUARES),
  );
  const { derived } = await load();
  for (const name of [...Object.keys(SQUARES), "plain"])
    expect(derived[`${name}Grad`](3, 0), name).toEqual({ value: 9, grad: { x: 6, y: 0 } });
});

test.for([
  ["Number(x.toFixed(2))", /`.toFixed\(\)`/],
  ["g(x)", /not known when compiling/],
])("%s stays a refusal, since tracing would fail", async ([code, message]) => {
  const model = `/** @differentiable */ export const f = (x: number, g: (x: number) => number): number => ${code};`;
  const { problems } = await compile(model);
  expect(problems).toMatchObject([
    { category: "unsupported", message: expect.stringMatching(message) },
  ]);
});

const THREE = `import { Vector3 } from "three";
function* axes(v: Vector3) { yield* v; }
/** @differentiable tangent adjoint grad tangents hvp hessian sparse-jacobian sparse-hessian rounding */
export function f(v: number[], out: Float64Array): number {
  return (out[0] = Math.max(...axes(new Vector3().fromArray(v).normalize())));
}`;

test("what a package adds to numbers and to Math is followed", async () => {
  const folder = project({
    ...ESM_PROJECT,
    "node_modules/angles/package.json": { name: "angles", type: "module" },
    "node_modules/angles/index.d.ts":
      "export function a(x: number): number; export function b(x: number): number;",
    "node_modules/angles/index.js": `Number.prototype.halved = function () { return this / 2; };
      Math.square = (x) => x * x;
      export const a = (x) => (x * x).halved(), b = (x) => Math.square(x);`,
    "model.ts": `import { a, b } from "angles";\n${functionsFor({ f: "a(x) * y", g: "b(x) * y" })}`,
    "main.ts":
      'import { fGrad, gGrad } from "./model.ad.js";\nconsole.log(fGrad(3, 1).grad.x, gGrad(3, 1).grad.x);',
  });
  await folder.adgen("model.ts");
  expect(await folder.output("tsx", "main.ts")).toBe("3 6");
});

test("a standalone output of a CommonJS project type-checks and runs, with its credits", async () => {
  const compilerOptions = {
    ...ESM_PROJECT["tsconfig.json"].compilerOptions,
    module: "node20",
    skipLibCheck: true,
    noUnusedLocals: true,
    noUncheckedIndexedAccess: true,
  };
  const folder = project({
    "package.json": { type: "commonjs" },
    "tsconfig.json": { compilerOptions },
    "model.ts": THREE,
    "main.ts": `import { fGrad, fRounding } from "./model.ad";
      const out = new Float64Array(1), { bound } = fRounding([0, 3, 4], out);
      console.log(fGrad([0, 3, 4], out).grad.v.map((it) => it.toFixed(3)).join(), out[0], bound > 1e-16 && bound < 1e-15);`,
  });
  expect((await folder.adgen("model.ts", "--standalone")).stderr).toBe("");
  expect(folder.read("model.ad.ts")).toMatch(/^\/\/ Contains code derived from three /m);
  expect(folder.read("model.ad.ts")).not.toContain(folder.root);
  await folder.output("tsc");
  expect(await folder.output("node", "main.js")).toBe("0.000,-0.096,0.072 0.8 true");
});

test("the files of packages count for freshness, and the output is the same wherever the project lies", async () => {
  const model = `import { easeCubic } from "d3-ease";\n${functionsFor({ f: "new Proxy({ x }, {}).x * easeCubic(y)" })}`;
  const [first, second] = [await compile(model), await compile(model)];
  expect(first.code).toContain("tracedProgram");
  expect(second.code).toBe(first.code);
  expect([...first.observations.keys()].filter((it) => /d3-ease.*js$/.test(it))).not.toEqual([]);
});

test("a policy against evaluating text draws an error that says so", () => {
  const script = `(${tracedProgram})(() => [], "")()`;
  const forbidding = { contextCodeGeneration: { strings: false } };
  expect(() => vm.runInNewContext(script, {}, forbidding)).toThrow(/content security policy/);
});
