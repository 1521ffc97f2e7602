// Both solvers on the Moré–Garbow–Hillstrom problems, against MINPACK's recorded results.
import fs from "node:fs";
import path from "node:path";
import * as solvers from "adgen/solvers";
import { describe, expect, test } from "vitest";
import { compress } from "../../src/runtime/linear/pattern.js";
import { Batch } from "../support/fixtures.js";
import { CASES } from "./mgh/cases.js";
import * as functions from "./mgh/functions.js";

const XTOL = 2 ** -26;

/** MINPACK's `info` for each status. */
const INFO = {
  lmder: {
    "converged-ftol": 1,
    "converged-xtol": 2,
    "converged-ftol-and-xtol": 3,
    "converged-gtol": 4,
    "too-many-evaluations": 5,
    "ftol-too-small": 6,
    "xtol-too-small": 7,
    "gtol-too-small": 8,
  },
  hybrj: {
    "converged-exactly": 1,
    "converged-xtol": 1,
    "too-many-evaluations": 2,
    "xtol-too-small": 3,
    "no-progress-in-5-jacobians": 4,
    "no-progress-in-10-steps": 5,
  },
};

const source = path.join(import.meta.dirname, "mgh/functions.ts");
const { derived } = await new Batch([source]).load(source);
const { results } = JSON.parse(
  fs.readFileSync(path.join(import.meta.dirname, "mgh/minpack.json"), "utf8"),
);

const all = CASES.map(({ id, solver, name, x0, minimum }) => {
  const jacobian = (x) => derived[`${name}Jacobian`](x).jacobian;
  const ours = solvers[solver]({ residual: functions[name], jacobian, x0 });
  const sparsely = () =>
    solvers.lmder({
      residual: functions[name],
      jacobian: (x) => compress(jacobian(x), x.length),
      x0,
    });
  return { id, solver, minimum, ours, sparsely, theirs: results[id] };
});

// Where MINPACK's `hybrj` gives up although it is at a root or could go on, ours does better.
const isBettered = ({ solver, ours, theirs }) =>
  solver === "hybrj" &&
  theirs.info > 1 &&
  (ours.converged || ours.residualNorm < 0.99 * theirs.norm);
const runs = all.filter((run) => !isBettered(run));

test("hybrj finds or recognises roots that MINPACK does not", () => {
  const found = all.filter((run) => isBettered(run) && run.ours.converged);
  expect(found.map(({ ours }) => ours.residualNorm < 1e-20)).toEqual([true, true, true, true]);
});

// `noisy` holds what MINPACK itself gives when the last bit of each value is disturbed.
const dependsOnRounding = ({ theirs }) => theirs.noisy.nfev[0] < theirs.noisy.nfev[1];

test.for(runs)("ends where and why MINPACK does: $id", ({ solver, ours, theirs }) => {
  expect(theirs.noisy.info).toContain(INFO[solver][ours.status]);
  const distance = Math.hypot(...ours.x.map((entry, j) => entry - theirs.x[j]));
  // Each of the two runs may be as far from the exact course as the noisy ones are.
  const allowed = XTOL * Math.hypot(...theirs.x) + 2 * theirs.noisy.distance;
  expect(distance).toBeLessThanOrEqual(allowed);
});

test.for(runs.filter((run) => !dependsOnRounding(run)))("has MINPACK's counts: $id", (run) => {
  const { ours, theirs } = run;
  expect([ours.residualEvaluations, ours.jacobianEvaluations]).toEqual([theirs.nfev, theirs.njev]);
});

test("where rounding decides MINPACK's count, ours is typically the same", () => {
  const ratios = runs
    .filter(dependsOnRounding)
    .map(({ ours, theirs }) => ours.residualEvaluations / theirs.nfev)
    .sort((a, b) => a - b);
  expect(ratios).toHaveLength(17);
  expect(ratios[ratios.length >> 1]).toBeCloseTo(1, 1);
});

describe("lmder reaches the published minimum", () => {
  test.for(runs.filter(({ minimum }) => minimum !== undefined))("$id", ({ ours, minimum }) => {
    // The minima are published to six digits.
    if (minimum > 0) expect(Math.abs(ours.residualNorm ** 2 / minimum - 1)).toBeLessThan(1e-5);
    else expect(ours.residualNorm).toBeLessThan(1e-12);
  });
});

test.for(runs.filter(({ minimum }) => minimum > 0))(
  "and so it does with a sparse Jacobian: $id",
  (run) => {
    expect(Math.abs(run.sparsely().residualNorm ** 2 / run.minimum - 1)).toBeLessThan(1e-5);
  },
);
