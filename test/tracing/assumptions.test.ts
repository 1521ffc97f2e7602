// For each thing that tracing assumes, a program in which it is false: the result is right or refused.
import { beforeAll, describe, expect, test, vi } from "vitest";
import { functionsFor, loadTraced } from "./support.js";

const LIBRARY = `
let gain = 1, total = 0, last;
export function setGain(to) { gain = to; }
export function scale(x) { return gain * x; }
export function tally(x) { return (total += x); }
export function lastSine(x) { if (last?.x !== x) last = { x, y: Math.sin(x) }; return last.y; }
const byKey = {}, byMap = new Map();
export function keyedSine(x) { return (byKey[x] ??= Math.sin(x)); }
export function mappedSine(x) { if (!byMap.has(x)) byMap.set(x, Math.sin(x)); return byMap.get(x); }
export function blend(a, b, t) { return t === 0 ? a : a + (b - a) * t; }
const wide = new Float64Array(1), words = new Uint32Array(wide.buffer);
export function exponentOf(x) { wide[0] = x; return words[1] >>> 20; }
export function viewed(x) { return new DataView(Float64Array.of(x).buffer).getFloat64(0, true); }
export function timeOf(x) { try { return new Date(x).getTime(); } catch { return Math.trunc(x); } }
export function digits(x) { return Number(/[\\d.]+/.exec("rgb(" + x + ")")?.[0]); }
export function cents(x) { return +x.toFixed(2); }
export function tidy(x) { return Math.round(x * 1e8) / 1e8 + +x.toFixed(10); }
const noise = Math.random();
export function noisy(x) { return noise * x; }
export const square = new Function("v", "return v * v");
export function cube(x) { return new Function("v", "var w = v\\nw *= v\\nreturn-w*-v")(x); }
export function evaluated(x) { return eval("x * x"); }
export const options = { gain: 2 };
export function amplify(x) { console.log("amplifying", x); return options.gain * x; }
`;

const MODEL = `import * as library from "library";
export const { setGain } = library, optionsOf = () => library.options;
${functionsFor({
  setting: "library.scale(x)",
  state: "library.tally(x)",
  last: "library.lastSine(x) + 2 * library.lastSine(y)",
  keyed: "library.keyedSine(x) + 2 * library.keyedSine(y) + library.keyedSine(1)",
  mapped: "library.mappedSine(1) + library.mappedSine(x) + 2 * library.mappedSine(y)",
  shortcut: "library.blend(1, x, y)",
  choice: "y === 2 ? x * x : x",
  bits: "library.exponentOf(x) * x",
  dataView: "library.viewed(x)",
  date: "library.timeOf(1e6 * x)",
  parsed: "library.digits(x)",
  cents: "library.cents(x)",
  tidy: "library.tidy(x)",
  noisy: "library.noisy(x)",
  random: "Math.random() * x",
  square: "library.square(x)",
  cube: "library.cube(x)",
  evaluated: "library.evaluated(x)",
  option: "library.options.gain * library.amplify(x)",
})}
/** @differentiable grad */
export function outside(x: number, g: (x: number) => number): number { return g(2) * x; }
/** @differentiable grad */
export function through(x: number, g: (x: number) => unknown): number { g(x); return Number(g(0) ?? 3) * x; }
/** @differentiable grad */
export function held(x: number, o: { g: (x: number) => number }): number { return o.g(x); }`;

let it: Awaited<ReturnType<typeof loadTraced>>;
beforeAll(async () => {
  it = await loadTraced(MODEL, LIBRARY);
});

describe("private state", () => {
  test("a setting that changes later is found out", () => {
    expect(it.settingGrad(2, 0).grad.x).toBe(1);
    it.setGain(3);
    expect(() => it.settingGrad(2, 0)).toThrow(
      /^model.ts:3: .*came out differently.*private state/,
    );
  });

  test("a number that an earlier call left behind is never taken for a constant", () => {
    expect(it.stateGrad(2, 0)).toEqual({ value: 2, grad: { x: 1, y: 0 } });
    expect(() => it.stateGrad(2, 0)).toThrow(/private state/);
  });

  test.for(["last", "keyed", "mapped"])(
    "a cache misses, within a call and between calls: %s",
    (name) => {
      for (let call = 0; call < 2; call++)
        expect(it[`${name}Grad`](1, 1).grad).toEqual({ x: Math.cos(1), y: 2 * Math.cos(1) });
    },
  );

  test("an exported option is read at each call, and effects happen once", () => {
    const log = vi.spyOn(console, "log").mockImplementation(() => {});
    it.optionsOf().gain = 5;
    expect(it.optionGrad(2, 0).grad.x).toBe(25);
    expect(log.mock.calls).toEqual([["amplifying", 2]]);
    log.mockRestore();
  });

  test("chance is repeated within a call, and refused from loading", () => {
    const { value, grad } = it.randomGrad(1, 0);
    expect(grad.x).toBe(value);
    expect(() => it.noisyGrad(0, 0)).toThrow(/a random number is drawn while a module loads/);
  });
});

describe("an exact tie", () => {
  test("does not take a shortcut's derivative for the function's", () => {
    expect(it.shortcutGrad(4, 0).grad).toEqual({ x: 0, y: 3 });
  });

  test("keeps its path where the other one is another function with the same value", () => {
    expect(it.choiceGrad(1, 2).grad).toEqual({ x: 2, y: 0 });
  });
});

test.for([
  ["bits", /^model.ts:10: .*the bits of a number.*library@1.0.0\/index.js:12/],
  ["dataView", /the bits of a number/],
  ["date", /such as a Date/],
  ["parsed", /becomes text/],
  ["cents", /text that .* holds a rounded number/],
  ["evaluated", /`eval`/],
] as const)("%s is refused", ([name, message]) => {
  expect(() => it[`${name}Grad`](0.75, 0)).toThrow(message);
});

test("a function that is made from text is followed, while loading or later", () => {
  expect(it.squareGrad(3, 0).grad.x).toBe(6);
  expect(it.cubeGrad(3, 0).grad.x).toBe(27);
});

test("fine rounding in a package keeps the derivative", () => {
  expect(it.tidyGrad(0.3, 0).grad.x).toBeCloseTo(2, 14);
});

describe("a callback", () => {
  test("runs once, if no derivative enters it", () => {
    const g = vi.fn((v: number) => 5 * v);
    expect(it.outsideGrad(3, g).grad).toEqual({ x: 10 });
    expect(g).toHaveBeenCalledOnce();
  });

  test("may be told of a number, but not give it back", () => {
    let kept = 0;
    expect(it.throughGrad(2, () => {}).grad).toEqual({ x: 3 });
    expect(() => it.throughGrad(2, (v: number) => (v ? void (kept = v) : kept))).toThrow(
      /the callback `g`/,
    );
  });

  test("in a record is refused, unless it is a built-in", () => {
    expect(it.heldGrad(1, { g: Math.sin }).grad.x).toBe(Math.cos(1));
    expect(() => it.heldGrad(1, { g: (v: number) => v })).toThrow(
      /`g`, which .* has no traced copy/,
    );
  });
});

test("work that goes on after the call happens once, and harms nothing", async () => {
  const { fGrad, sent } = await loadTraced(`export const sent: number[] = [];
    async function report(x: number) { await null; await new Promise((done) => setTimeout(done).ref()); sent.push(x * 2); }
    async function note(x: number) { await null; return \`\${x * x}\`; }
    ${functionsFor({ f: "(report(x), note(x), x * y)" })}`);
  expect(fGrad(2, 3).grad).toEqual({ x: 3, y: 2 });
  await vi.waitFor(() => expect(sent).toEqual([4]));
});
