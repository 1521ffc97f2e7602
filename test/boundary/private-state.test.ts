// Generated code has only a copy of what is private. At x = 0 no output would show that it is stale.
import { expect, test } from "vitest";
import { compileAll } from "./support.js";

const USE = "@F(x: number): number { return W[0] * x; }";

const LEAKS = {
  constructor: "class Box { constructor(public w: number[]) {} }\nexport const box = new Box(W);",
  field: "export class Model { w = W; }",
  callback: "export function each(visit: (w: number[]) => void) { visit(W); }",
  generator: "export function* rows() { yield W; }",
  "default value": "export function get(w = W) { return w; }",
  "output argument": "export function collect(out: number[][]) { out.push(W); }",
  "bound method": "const fill = W.fill.bind(W);\nexport function reset() { fill(5); }",
  "rest parameter":
    "function go(...rows: number[][]) { rows[0][0] = 5; }\nexport function reset() { go(W); }",
  setter: "const o = { set w(v: number[]) { v[0] = 5; } };\nexport function reset() { o.w = W; }",
  reflection: 'export function reset() { Reflect.get({ W }, "W")[0] = 5; }',
  "changed copy": "export function reset() { [[0]].with(0, W)[0][0] = 5; }",
  replacer: "export const show = () => JSON.stringify({ W }, (k, v) => (k ? v.fill(5) : v));",
  getter: "export const api = { get w() { return W; } };",
  entries: "export function reset() { for (const [, w] of Object.entries({ W })) w[0] = 5; }",
  "global object": "(globalThis as { w?: number[] }).w = W;",
  listener:
    'export const bus = new EventTarget();\nbus.addEventListener("reset", () => { W[0] = 5; });',
};

const SET_UP = {
  "a callback's third parameter": "const W = [40];\nW.forEach((w, i, all) => (all[i] = w / 8));",
  "a branch": "const W = [1];\nif (W.length > 0) W[0] = 5;",
  "a source that changes afterwards": "const A = [5];\nconst W = A.slice();\nA[0] = 9;",
  "a closure with state":
    "const counter = (n: number) => () => ++n;\nconst next = counter(3);\nexport const first = next();\nconst W = [next()];",
  "a static counter":
    "class Id { static n = 3; id = ++Id.n; }\nexport const first = new Id();\nconst W = [new Id().id];",
};

const programs = compileAll(
  Object.fromEntries([
    ...Object.entries(LEAKS).map(([name, text]) => [name, `const W = [1];\n${text}${USE}`]),
    ...Object.entries(SET_UP).map(([name, text]) => [name, text + USE]),
  ]),
);

test.each(Object.keys(LEAKS))("an object that gets out is refused: %s", async (name) => {
  expect(await programs.errors(name)).toEqual([expect.stringMatching(/`W` is private/)]);
});

test.each(Object.keys(SET_UP))("an object that is set up by %s is followed", async (name) => {
  const { fGrad } = await programs.load(name);
  expect(fGrad(0)).toEqual({ value: 0, grad: { x: 5 } });
});

/** Each defines `take`, which gives the same list every time. */
const HOLDERS = {
  "a static field":
    "class P { static b = [1]; static get() { return P.b; } }\nconst take = () => P.get();",
  "a static getter":
    "class P { static #b = [1]; static get it() { return this.#b; } }\nconst take = () => P.it;",
  "a namespace's variable":
    "namespace N { const b = [1]; export const get = () => b; }\nconst take = N.get;",
  "a namespace's export": "namespace N { export const b = [1]; }\nconst take = () => N.b;",
  "an instance's field": "const b = [1];\nclass P { it = b; }\nconst take = () => new P().it;",
  "a function's property": "function take(): number[] { return take.b; }\ntake.b = [1];",
  "a caught value":
    "const b = [1];\nfunction take() { try { throw b; } catch (it) { return it as number[]; } }",
};

const holders = compileAll(
  Object.fromEntries(
    Object.entries(HOLDERS).flatMap(([name, text]) => [
      [
        name,
        `${text}\nexport function set() { take()[0] = 5; }\n@F(x: number): number { return take()[0] * x; }`,
      ],
      [
        `${name} twice`,
        `${text.replace(/(const|function) take/, "export $&")}
        @F(x: number): number { const [a, b] = [take(), take()]; a[0] = x; b[0] *= x; return a[0]; }`,
      ],
    ]),
  ),
);

/** The slope at 2, unless the compiler or the call refuses. */
async function slopeOrRefusal(name: string) {
  const errors = await holders.errors(name);
  if (errors.length > 0) return errors.join();
  const { fGrad, set } = await holders.load(name);
  set?.();
  try {
    return (fGrad(2) as { grad: { x: number } }).grad.x;
  } catch (error) {
    return (error as Error).message;
  }
}

test.each(Object.keys(HOLDERS))("a list in %s is shared, or refused", async (name) => {
  expect(await slopeOrRefusal(`${name} twice`)).toBe(4);
  expect(String(await slopeOrRefusal(name))).toMatch(/^5$|private/);
});

const sharing = compileAll({
  "a view": `const all = new Float64Array(2), W = all.subarray(0);
    const part = all.subarray(0, 1);
    part.fill(5);${USE}`,
  "a part": `const all = { rows: [[1]] };
    const first = all.rows[0];
    export function read() { return first[0]; }
    @F(x: number): number { all.rows[0][0] = 5; return read() * x; }`,
  "a private static field": `class Pool { static #list = [0]; static take() { return Pool.#list; } }
    @F(x: number): number { const [a, b] = [Pool.take(), Pool.take()]; a[0] = x; b[0] *= 5; return a[0]; }`,
  callback: `const W = [1];
    export function reset() { W[0] = 5; }
    /** @differentiable grad
     * @wrt x */
    export function f(x: number, between: () => void): number { W[0] = 2; between(); return W[0] * x; }`,
});

test.each(["a view", "a part", "a private static field"])(
  "a write through %s is seen by the other variable",
  async (name) => {
    expect((await sharing.load(name)).fGrad(0)).toEqual({ value: 0, grad: { x: 5 } });
  },
);

test("scratch space that a callback could overwrite is refused", async () => {
  expect(await sharing.errors("callback")).toEqual([expect.stringMatching(/`W` is private/)]);
});

test("scratch space that others change is refused where it is read in a `try`", async () => {
  const text = `const s = { a: 1, b: 2 };
export function set(b: number) { s.b = b; }
function get() { try { return s.b; } finally { /* passed through */ } }
@F(x: number): number { s.a = 3; return x * s.a * get(); }`;
  expect(await compileAll({ text }).errors("text")).toEqual([
    expect.stringMatching(/`s` is private/),
  ]);
});

test.each([
  ["const W = [1];", "W[0] = 5"],
  ["let W = [1];", "W = [5]"],
])("what `eval` changes is not copied: %s", async (declaration, change) => {
  const text = `${declaration}\nexport function reset() { eval("${change}"); }${USE}`;
  const { fGrad, reset } = await compileAll({ text }).load("text");
  expect(fGrad(0).grad).toEqual({ x: 1 });
  reset();
  expect(() => fGrad(0)).toThrow(/private state/);
});

test("a rule cannot leave out a derivative that comes by a static field", async () => {
  const text = `export class Model { static w = [1]; }
export const scale = (y: number): number => Model.w[0] * y;
/** @partialsOf scale */
export const slope = (y: number): number => Model.w[0] + 0 * y;
@F(x: number): number { Model.w[0] = x; return scale(x); }`;
  const { fGrad } = await compileAll({ text }).load("text");
  expect(() => fGrad(2)).toThrow(/`scale` reads, which its rule leaves out/);
});
