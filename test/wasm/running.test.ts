// When a kernel runs, and what it does with memory.
import { afterEach, expect, test, vi } from "vitest";
import { peakTapeSize, releaseTape, setTapeLimit } from "../../src/runtime/index.js";
import { FAILURE } from "../../src/runtime/kernel-format.js";
import { engine } from "../../src/runtime/workspace.js";
import { models, vector } from "./models.js";
import { watch } from "./watch.js";

const DIFFUSION = `/** @differentiable grad @wrt x */
export function f(x: Float64Array, steps: number) {
  let [u, next] = [Float64Array.from(x), new Float64Array(x.length)];
  for (let step = 0; step < steps; step++) {
    for (let i = 1; i < u.length - 1; i++) next[i] = u[i] + 0.001 * u[i] * (u[i + 1] - u[i - 1]);
    [u, next] = [next, u];
  }
  return u[1] * u[2];
}`;

const TEXTS = {
  diffusion: DIFFUSION,
  logging: `/** @differentiable grad */
export function f(x: Float64Array) {
  let sum = 0;
  for (let i = 0; i < x.length; i++) {
    console.log(i);
    for (let j = 0; j < i; j++) sum += x[i] * x[j];
  }
  for (let i = 0; i < x.length; i++) sum = sum * x[i] + x[i] / (1 + sum * sum);
  return sum;
}`,
};
const { batch, fileOf, load } = models(TEXTS);

afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllGlobals();
  setTapeLimit(2 ** 32);
});

test("small work stays in TypeScript, and large work goes over even after that", async () => {
  const { derived } = await load("diffusion");
  const keptAt = (n: number, steps: number) =>
    watch("natural", () => derived.fGrad(vector(n), steps)).kept;
  expect([keptAt(5, 2), keptAt(5, 2), keptAt(500, 100), keptAt(5, 2), keptAt(500, 100)]).toEqual([
    0, 0, 1, 0, 1,
  ]);
});

test("a kernel that has declined is not tried at every call", async () => {
  const { derived } = await load("diffusion");
  const savingOf = (calls: number) =>
    watch("natural", () => Array.from({ length: calls }, () => derived.fGrad(vector(9), 2))).saving;
  const once = savingOf(1);
  expect(savingOf(1000) / once).toBe(3);
});

test.each([
  ["missing", () => vi.stubGlobal("WebAssembly", undefined)],
  ["forbidden", () => refuse("Module")],
  ["out of memory", () => refuse("Memory")],
])("TypeScript runs where WebAssembly is %s", async (_, spoil) => {
  const { derived } = await load("diffusion");
  const expected = watch("never", () => derived.fGrad(vector(500), 100)).result;
  spoil();
  expect(derived.fGrad(vector(500), 100)).toEqual(expected);
});

function refuse(name: "Module" | "Memory") {
  vi.spyOn(engine(), name).mockImplementation(function () {
    throw new Error("Refused");
  });
}

test("the memory grows for a long tape, is reused, and is given back", async () => {
  const { f, derived } = await load("diffusion");
  const x = vector(1000);
  const { result, failures, kept } = watch("natural", () => {
    const values = [1, 2].map(() => (derived.fGrad(x, 600) as { value: number }).value);
    const peak = peakTapeSize();
    releaseTape();
    derived.fGrad(x, 600);
    return { values, peak };
  });
  expect([failures, kept]).toEqual([[FAILURE.tapeFull, FAILURE.tapeFull], 3]);
  expect(result.values).toEqual([f(x, 600), f(x, 600)]);
  expect(result.peak).toBeGreaterThan(2 ** 23);
});

test("arguments larger than the first heap fit", async () => {
  const { f, derived } = await load("diffusion");
  const x = new Float64Array(400_000).fill(0.5);
  expect(watch("always", () => derived.fGrad(x, 1))).toMatchObject({
    kept: 1,
    result: { value: f(x, 1) },
  });
});

test("the tape's limit holds", async () => {
  const { derived } = await load("diffusion");
  setTapeLimit(100_000);
  expect(watch("always", () => derived.fGrad(vector(100), 20)).kept).toBe(1);
  expect(() => watch("always", () => derived.fGrad(vector(100), 200))).toThrow(
    "The tape would exceed its limit of 100000 bytes",
  );
});

test("the output has the same bytes each time", async () => {
  const again = models({ diffusion: DIFFUSION });
  await batch.code(fileOf("logging"));
  expect(await again.batch.code(fileOf("diffusion"))).toBe(await batch.code(fileOf("diffusion")));
});

test("the compiler says what went where, and why", async () => {
  const file = fileOf("logging");
  expect((await batch.compile(file)).notes).toEqual([
    expect.stringMatching(/^f: 1 of 3 loops in WebAssembly, 2 more in part, 1 in lanes$/),
  ]);
  const { code } = await batch.codeList(file, "regions");
  expect(code).toMatch(/logging.model.ts:5:3: TypeScript, because it runs `console.log/);
  expect(code).toContain(
    "logging.model.ts:9:3: WebAssembly without lanes, because each pass needs a result of the one before",
  );
  expect((await batch.codeList(fileOf("diffusion"), "kernel")).code).toMatch(
    /^kernel f\(\) \{[^]*: vector = vector.mul /,
  );
});
