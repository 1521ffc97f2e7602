// Small functions for the tests of the WebAssembly target, compiled on demand.
import path from "node:path";
import type { Callable } from "../support/check.js";
import { Batch, STRICT } from "../support/fixtures.js";

export const noise = (n: number, seed = 1) =>
  Array.from({ length: n }, (_, k) => Math.sin(seed + 1.7 * k * k));
export const vector = (n: number, seed = 1) => Float64Array.from(noise(n, seed));

/** Each text is a module that ends in `export function f`, after its modes and other tags. */
export function models<Name extends string>(texts: Record<Name, string>) {
  const fileOf = (name: string) => path.join(import.meta.dirname, `${name}.model.ts`);
  const files = new Map(
    Object.entries<string>(texts).map(([name, text]) => [
      fileOf(name),
      text.replace(/\/\*\* @differentiable/, "/** @target wasm\n@differentiable"),
    ]),
  );
  const batch = new Batch([...files.keys()], files, STRICT);
  const load = async (name: Name) => {
    const { original, derived } = await batch.load(fileOf(name));
    return { f: original.f as Callable, derived: derived as Record<string, Callable> };
  };
  return { batch, fileOf, load, files };
}
