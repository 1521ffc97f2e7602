// Code that runs again, or not at all, must leave the derivative of what ran first.
import { expect, test } from "vitest";
import { compileAll } from "./support.js";

const LOOPS = {
  "the order of keys": [
    "const o: Record<string, number> = { a: x, b: 2 };",
    "const [k] = Object.keys(o); const v = o[k]; delete o[k]; x = o[k] = Math.sin(v * x);",
  ],
  "a set": ["const seen = new Set<number>();", "x = Math.sin(x * (1 + seen.size)); seen.add(i);"],
  "a field of the global object": [
    "const scope = globalThis as unknown as { passes: number }; scope.passes = 0;",
    "x = Math.sin(x * ++scope.passes);",
  ],
  "a closure's variable": [
    "let s = 1; const next = () => (s = (s * 7) % 11);",
    "x = Math.sin(x * next());",
  ],
};

const CACHES = {
  "a number": "const memo = new Map<number, number>(); const key = (v: number) => v;",
  text: "const memo = new Map<string, number>(); const key = (v: number) => `${v}`;",
};

const looping = ([before, pass]: string[], tag: string) => `@F(x: number): number {
  ${before}
  ${tag}
  for (let i = 0; i < 6; i++) { ${pass} }
  return x;
}`;

const programs = compileAll({
  ...Object.fromEntries(
    Object.entries(LOOPS).flatMap(([name, loop]) => [
      [name, looping(loop, "/** @checkpoint 2 */")],
      [`${name} taped`, looping(loop, "")],
    ]),
  ),
  ...Object.fromEntries(
    Object.entries(CACHES).map(([name, cache]) => [
      name,
      `@F(x: number, y: number): number {
        ${cache}
        const square = (v: number) => {
          if (!memo.has(key(v))) memo.set(key(v), v * v);
          return memo.get(key(v))!;
        };
        return square(x) + 2 * square(y);
      }`,
    ]),
  ),
  "the last argument": `@F(x: number, y: number): number {
    let [last, result] = [NaN, 0];
    const square = (v: number) => { if (v !== last) { last = v; result = v * v; } return result; };
    return square(x) + 2 * square(y);
  }`,
  "the last arguments": `@F(x: number, y: number): number {
    let [last, result] = [[NaN], 0];
    const square = (...args: number[]) => {
      if (last.every((item, k) => item === args[k])) return result;
      last = args;
      return (result = args[0] ** 2);
    };
    return square(x) + 2 * square(y);
  }`,
  "all earlier arguments": `@F(x: number, y: number): number {
    const [keys, results]: number[][] = [[], []];
    const square = (v: number) => {
      if (!keys.includes(v)) { keys.push(v); results.push(v * v); }
      return results[keys.indexOf(v)];
    };
    return square(x) + 2 * square(y);
  }`,
  "a field": `@F(x: number, y: number): number {
    const body = { x, at: NaN, kept: 0 };
    const same = (a: number, b: number) => a === b;
    const update = () => { body.at = body.x; body.kept = body.x ** 2; };
    const square = () => (same(body.at, body.x) || update(), body.kept);
    const first = square();
    body.x = y;
    return first + 2 * square();
  }`,
  "the last item": `@F(x: number, y: number): number {
    let last = NaN, result = 0, sum = 0;
    for (const v of [y, x]) { if (v !== last) { last = v; result = v * v; } sum = 2 * sum + result; }
    return sum;
  }`,
  view: looping(
    [
      "const bytes = new Uint8Array(1); const view = new DataView(bytes.buffer);",
      "view.setUint8(0, bytes[0] + 1); x = Math.sin(x * bytes[0]);",
    ],
    "/** @checkpoint 2 */",
  ),
  hook: `export const issued = { count: 0 };
    class Ticket { valueOf() { return ++issued.count; } }
    @F(x: number): number { return x * +new Ticket() * +new Ticket() * issued.count; }`,
  "own instanceof": `class Even { static [Symbol.hasInstance](it: { n: number }) { return it.n % 2 === 0; } }
    @F(x: number): number { return { n: 2 } instanceof Even ? 3 * x : x; }`,
  refill: `export const batch = { w: 0 };
    @F(x: number, refill: (i: number) => void): number {
      /** @checkpoint 2 */
      for (let i = 0; i < 6; i++) { refill(i); x = Math.sin(x * batch.w); }
      return x;
    }`,
});

test.each(Object.keys(LOOPS))("a checkpoint restores %s", async (name) => {
  const [saved, taped] = [await programs.load(name), await programs.load(`${name} taped`)];
  const { value, grad } = taped.fGrad(0.7) as { value: number; grad: { x: number } };
  expect(grad.x).not.toBe(0);
  expect(saved.fGrad(0.7)).toEqual({ value, grad: { x: expect.closeTo(grad.x, 10) } });
});

test("what the language calls unasked is not left out", async () => {
  expect((await programs.load("hook")).fGrad(1)).toEqual({ value: 4, grad: { x: 4 } });
  expect((await programs.load("own instanceof")).fGrad(1)).toEqual({ value: 3, grad: { x: 3 } });
});

test("a callback that refills what a checkpoint reads is an error", async () => {
  const { fGrad, batch } = await programs.load("refill");
  expect(() => fGrad(0.7, (i: number) => Object.assign(batch, { w: i + 1 }))).toThrow(
    /has changed memory that the function reads/,
  );
});

test("a write by way of a buffer in a checkpoint is an error", async () => {
  const { fGrad } = await programs.load("view");
  expect(() => fGrad(0.7)).toThrow(/has changed memory that the function reads/);
});

test.each([
  ...Object.keys(CACHES),
  "the last argument",
  "the last item",
  "the last arguments",
  "all earlier arguments",
  "a field",
])("a cache keyed by %s does not mix up equal inputs", async (name) => {
  const { fGrad } = await programs.load(name);
  expect(fGrad(3, 3)).toEqual({ value: 27, grad: { x: 6, y: 12 } });
});

test.each([
  "if (t > 9) s.y = t; s.last = s.y; if (t > 0) s.y += t / s.y; if (s.y === s.last) s.repeats++;",
  "if (t === s.last) s.repeats++; s.last = t; s.y = t * t;",
])("state that is compared with an argument is no cache: %s", async (body) => {
  const text = `function step(s: { y: number; last: number; repeats: number }, t: number) { ${body} return s.y; }
    @F(x: number): number { const s = { y: 1, last: 0, repeats: 0 }; return step(s, x) * step(s, 2 * x); }`;
  expect(await compileAll({ text }).code("text")).not.toContain("tracedProgram");
});
