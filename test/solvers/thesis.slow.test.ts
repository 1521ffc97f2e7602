// The thesis experiment on two of its models, one nonlinear and one linear, run as a user runs it.
import fs from "node:fs";
import path from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { CHECKOUT, ESM_PROJECT, Folder } from "../tooling/support.js";

const PROBLEMS = ["bellman", "bellman ext.", "reversible", "reversible ext."];

// A copy, so that generated files and plots stay out of the checkout.
const folder = new Folder();
let printed = "";

const runExample = (...args: string[]) => folder.run("tsx", ["examples/run.ts", ...args]);

/** The cells of the table that follows a line. */
function tableAfter(line: string, from = "") {
  const start = printed.indexOf(`\n${line}\n`, printed.indexOf(from)) + line.length + 2;
  const rows = printed.slice(start).trim().split("\n\n")[0].split("\n").slice(1);
  return rows.map((row) => row.trim().split(/ {2,}/));
}

beforeAll(async () => {
  const compilerOptions = { ...ESM_PROJECT["tsconfig.json"].compilerOptions, types: ["node"] };
  folder.write({
    ...ESM_PROJECT,
    "tsconfig.json": {
      compilerOptions: { ...compilerOptions, skipLibCheck: true },
      include: ["examples/*.ts", "examples/fitting/thesis"],
    },
  });
  folder.link();
  fs.symlinkSync(path.join(CHECKOUT, "dist"), folder.path("dist"));
  fs.cpSync(path.join(CHECKOUT, "examples"), folder.path("examples"), {
    recursive: true,
    filter: (file) => !/(?:\.ad\.ts|output)$/.test(file),
  });
  const { status, stdout, stderr } = await runExample("thesis", "bellman", "reversible");
  if (status !== 0) throw new Error(stdout + stderr);
  printed = stdout;
});
afterAll(() => folder.remove());

test("the derivatives of the iterates converge, and the adjoint agrees", () => {
  const rows = tableAfter("At the last iterate");
  expect(rows.map(([name, n, parameters]) => `${name} ${n} ${parameters}`)).toEqual(
    ["bellman 40 2", "bellman ext. 39 3", "reversible 80 4", "reversible ext. 78 6"].flatMap(
      (sizes) => [sizes, sizes],
    ),
  );
  for (const [name, , , solver, iterations, error, adjointDifference] of rows) {
    expect(Number(error)).toBeLessThanOrEqual(solver === "lmder" ? 1e-12 : 1e-7);
    expect(Number(adjointDifference)).toBeLessThanOrEqual(1e-12);
    const steps = tableAfter(`${name}, ${solver}`);
    expect([steps[0][3], steps[Number(iterations)][3]]).toEqual(["1.0e+0", error]);
  }
});

test.for(PROBLEMS)("all five variants fit %s alike", (name) => {
  const rows = tableAfter(name, "Parameter identification");
  expect(rows).toHaveLength(5);
  for (const [, , , status, sumOfSquares, offBest] of rows) {
    expect(status).toMatch(/^converged/);
    expect(sumOfSquares).toBe(rows[0][4]);
    if (!name.endsWith("ext.")) expect(parseFloat(offBest)).toBeLessThan(1);
  }
});

test("a finer mesh brings the fit closer to the exact ODE's", () => {
  const [, coarse, fine] = /^reversible is (.*)% off with 8 intervals, and (.*)% with 16/m.exec(
    printed,
  );
  expect(Number(fine)).toBeLessThan(Number(coarse) / 4);
});

test("it reports the time ratios", () => {
  expect(printed).toMatch(/^geometric mean( +\d+\.\d\d){3}$/m);
});

test.for(["convergence", "fits"])("the plot of the %s has a panel for each problem", (name) => {
  const svg = folder.read(`examples/output/thesis-${name}.svg`);
  for (const problem of PROBLEMS) expect(svg).toContain(`>${problem}</text>`);
  expect(svg.match(/aria-roledescription="line mark"/g).length).toBeGreaterThanOrEqual(6);
});

test("the example and its generated code type-check", async () => {
  expect(await folder.output("tsc", "--noEmit")).toBe("");
});

test.for([
  [["thesys"], /There is no example "thesys".\n[^]* thesis /],
  [["thesis", "belman"], /There is no model "belman". Choose from: bellman, /],
])("a wrong name in %j gets the right ones", async ([args, message]) => {
  expect(await runExample(...args)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(message),
  });
});
