// Where private state multiplies 0, the outputs agree whatever it holds.
import { beforeEach, expect, test, vi } from "vitest";
import { functionsFor, loadTraced } from "./support.js";

const LIBRARY = `
let gain = 2, last = 1, seed = 1;
export function setGain(to) { gain = to; }
export function scale(x) { return gain * x; }
export function raise(x) { return x ** gain; }
export function lag(x, y) { const before = last; last = 5; return before * x + y; }
export function noise() { return (seed = (seed * 16807) % 2147483647) / 2147483647; }
export function loud(x) { console.log(x); return gain * x; }
export const stats = { calls: 0 };
export function counted(x) { stats.calls++; return gain * x; }
export function times(x, n) { let sum = 0; while (n--) sum += x; return sum; }
`;

const MODEL = `import * as library from "library";
export const { setGain } = library, callsSoFar = () => library.stats.calls;
${functionsFor({
  scaled: "library.scale(x - 3) + y",
  raised: "library.raise(x)",
  lagged: "library.lag(x, y)",
  noisy: "library.noise() * (x + 1) + x * y",
  loud: "library.loud(x)",
  counted: "library.counted(x)",
  repeated: "library.times(x, y)",
})}
/** @differentiable grad */
export function inList(v: number[], tell: () => void): number { tell(); return library.scale(v[0]) + v[1]; }`;

let it: Awaited<ReturnType<typeof loadTraced>>;
beforeEach(async () => {
  it = await loadTraced(MODEL, LIBRARY);
});

test("a setting is followed until it changes", () => {
  const [v, tell] = [[0, 1], vi.fn()];
  expect(it.scaledGrad(3, 1).grad).toEqual({ x: 2, y: 1 });
  expect(it.raisedGrad(1, 1).grad.x).toBe(2);
  expect(it.inListGrad(v, tell).grad.v).toEqual([2, 1]);
  expect(v).toEqual([0, 1]);
  expect(tell).toHaveBeenCalledOnce();
  it.setGain(7);
  const message = /where a factor is 0.*private state/;
  expect(() => it.scaledGrad(3, 1)).toThrow(message);
  expect(() => it.raisedGrad(1, 1)).toThrow(message);
  expect(() => it.inListGrad(v, tell)).toThrow(message);
});

test("what an earlier call of the function left is refused", () => {
  it.lagged(1, 1);
  expect(() => it.laggedGrad(0, 1)).toThrow(/each call leaves something to the next/);
});

test("a generator whose numbers show in the value is not advanced twice", () => {
  for (const seed of [16807, 282475249, 1622650073])
    expect(it.noisyGrad(0, 0).grad.x).toBe(seed / 2147483647);
});

test("printing and counting happen once", () => {
  const log = vi.spyOn(console, "log").mockImplementation(() => {});
  expect(it.loudGrad(0, 0).grad.x).toBe(2);
  expect(log.mock.calls).toEqual([[0]]);
  log.mockRestore();
  expect(it.countedGrad(0, 0).grad.x).toBe(2);
  expect(it.callsSoFar()).toBe(1);
});

test("a count that is moved off the whole numbers does not hang", () => {
  expect(it.repeatedGrad(2, 3).grad.x).toBe(3);
});
