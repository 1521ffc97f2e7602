import path from "node:path";
import { expect } from "vitest";
import { sourcesToDifferentiate } from "../../examples/catalogue.js";
import { Batch } from "../support/fixtures.js";
import { Modules, ROOT } from "../support/load.js";

/**
 * The exports of some files of an example, such as `("flow/wall-functions", "model", "model.ad")`,
 * with the derivatives that its main.ts needs generated in memory.
 */
export async function loadExample(folder: string, ...files: string[]) {
  const fileOf = (name: string) => path.join(ROOT, "examples", folder, `${name}.ts`);
  const sources = sourcesToDifferentiate(fileOf("main"));
  const modules = new Modules(await new Batch(sources).outputs(sources));
  return Object.assign({}, ...files.map((file) => modules.load(fileOf(file))));
}

/** Compares with a central difference, in a direction that favours no entry. */
export function expectGradient(gradient, f, at, step = 1e-5) {
  const direction = at.map((_, k) => 1 + Math.sin(k * k) / 2);
  const valueAt = (t) => f(at.map((it, k) => it + t * direction[k]));
  const slope = gradient.reduce((sum, it, k) => sum + it * direction[k], 0);
  expect(slope / ((valueAt(step) - valueAt(-step)) / (2 * step))).toBeCloseTo(1, 6);
}
