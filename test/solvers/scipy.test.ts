// `minimize` on standard problems, against the recorded results of SciPy's L-BFGS-B and SLSQP.
import fs from "node:fs";
import path from "node:path";
import { minimize } from "adgen/solvers";
import { expect, test } from "vitest";
import { Batch } from "../support/fixtures.js";
import { problemsFrom } from "./hs/problems.js";

const fileOf = (name: string) => path.join(import.meta.dirname, name);
const sources = ["mgh/functions.ts", "hs/functions.ts"].map(fileOf);
const batch = new Batch(sources);
const generated = {};
for (const source of sources) Object.assign(generated, (await batch.load(source)).derived);
const { results } = JSON.parse(fs.readFileSync(fileOf("hs/scipy.json"), "utf8"));

const runs = problemsFrom(generated).map((problem) => {
  const [value, evaluations] = results[problem.id];
  return { ...problem, ours: minimize(problem), theirs: { value, evaluations } };
});

test.for(runs)("gets as low as the published minimum, or else SciPy: $id", (run) => {
  const { ours, theirs, minimum = theirs.value } = run;
  expect(ours.value).toBeLessThanOrEqual(minimum + 1e-6 * Math.max(1, Math.abs(minimum)));
  expect(ours.violation).toBeLessThanOrEqual(2e-8);
  // SciPy stops far above the minimum of Meyer's function, where rounding hides that it is one.
  if (!run.id.startsWith("meyer")) expect(ours.converged).toBe(true);
});

test("with bounds, it needs at most 1.2 times the evaluations of L-BFGS-B", () => {
  const ratios = runs
    .filter(({ kind }) => kind === "bounded")
    .map(({ ours, theirs }) => ours.evaluations / theirs.evaluations);
  const mean = ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length;
  expect(Math.exp(mean)).toBeLessThanOrEqual(1.2);
});
