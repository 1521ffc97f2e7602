// A package's private setting is changed after loading. Each call then has the new value, or throws.
import { expect, test } from "vitest";
import { Batch } from "../support/fixtures.js";
import type { Callable } from "../support/check.js";
import { ESM_PROJECT, project } from "../tooling/support.js";

/** `read` gives 2, and 7 after `change`. */
const SETTINGS = {
  "a key that is added": "const o = {}; const read = () => o.k ?? 2, change = () => (o.k = 7);",
  "a set": "const s = new Set(); const read = () => 2 + 5 * s.size, change = () => s.add(1);",
  "a list that a store lengthens":
    "const a = [0, 0]; const read = () => a.length, change = () => (a[6] = 0);",
  "a list on a prototype": `function Q() {} Q.prototype.b = [2];
    const read = () => new Q().b[0], change = () => (new Q().b[0] = 7);`,
  "a default that is overridden": `function Q() {} Q.prototype.k = 2; const q = new Q();
    const read = () => q.k, change = () => (q.k = 7);`,
  "a static field, by way of an instance": `function Q() {} Q.k = 2;
    const read = () => Q.k, change = () => (new Q().constructor.k = 7);`,
  "a private static field": `class P { static #b = [2]; static get it() { return this.#b; } }
    const read = () => P.it[0], change = () => (P.it[0] = 7);`,
};

test.each(Object.entries(SETTINGS))("%s", async (_, text) => {
  const source = project({
    ...ESM_PROJECT,
    "library.js": `${text}
      export function set() { change(); }
      export function scale(x) { return read() * x; }`,
    "library.d.ts": "export function set(): void; export function scale(x: number): number;",
    "model.ts": `import { scale } from "./library.js";
      export { set } from "./library.js";
      /** @differentiable grad */
      export const f = (x: number): number => scale(x);`,
  }).path("model.ts");
  const { original, derived } = await new Batch([source]).load(source);
  const { fGrad, set } = { ...original, ...derived } as Record<string, Callable>;
  expect(fGrad(1)).toEqual({ value: 2, grad: { x: 2 } });
  set();
  const outcome = await Promise.resolve(1)
    .then(fGrad)
    .then(JSON.stringify, (error: Error) => error.message);
  expect(outcome).toMatch(/^{"value":7,"grad":{"x":7}}$|private state/);
});
