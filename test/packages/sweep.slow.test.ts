// Every numeric export of seven packages, against differences, as docs/guides/packages.md states.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "../support/load.js";
import { glMatrixCalls } from "./gl-matrix.js";
import { sweep } from "./sweep.js";
import type { Call } from "./sweep.js";
import { bezier, complex, ease, financial, interpolate, statistics } from "./tables.js";

const manual = fs.readFileSync(path.join(ROOT, "docs/guides/packages.md"), "utf8");
const LONG = 1_800_000;

const functionsOf = (holder: object) =>
  Object.entries(Object.getOwnPropertyDescriptors(holder)).flatMap(([name, { value }]) =>
    typeof value === "function" && !name.startsWith("_") ? [name] : [],
  );
const exportsOf = async (name: string) => functionsOf({ ...(await import(name)) });
const methodsOf = async (name: string, key: string) => {
  const made = (await import(name))[key];
  return [
    ...functionsOf(made.prototype),
    ...functionsOf(made).filter((it) => /^[a-z]/.test(it) && it !== "default"),
  ];
};

async function expectAsDocumented(name: string, opening: string, calls: readonly Call[]) {
  const { right, wrong, refused, typeErrors } = await sweep(opening, calls);
  expect(wrong).toEqual({});
  expect(typeErrors).toEqual([]);
  const row = manual.split("\n").find((line) => line.startsWith(`| \`${name}\``)) ?? "";
  const stated = row.split("|").slice(3, 6).map(Number);
  const counts = [calls.length, right.length, Object.keys(refused).length];
  expect(counts, JSON.stringify(refused, undefined, 1)).toEqual(stated);
}

test("gl-matrix", { timeout: LONG }, async () => {
  const modules = "glMatrix, mat2, mat2d, mat3, mat4, quat, quat2, vec2, vec3, vec4";
  const opening = `import { ${modules} } from "gl-matrix"; glMatrix.setMatrixArrayType(Array);`;
  await expectAsDocumented("gl-matrix", opening, glMatrixCalls());
});

test.for([
  ["simple-statistics", statistics],
  ["d3-ease", ease],
  ["financial", financial],
  ["complex.js", complex, "Complex"],
  ["bezier-js", bezier, "Bezier"],
  ["d3-interpolate", interpolate],
] as const)("%s", { timeout: LONG }, async ([name, { opening, calls, leftOut }, owner]) => {
  const offered = new Set(await (owner ? methodsOf(name, owner) : exportsOf(name)));
  const covered = [...calls.map((call) => call.name), ...leftOut.split(" ").filter(Boolean)];
  expect(covered.sort()).toEqual([...offered].sort());
  await expectAsDocumented(name, opening, calls);
});
