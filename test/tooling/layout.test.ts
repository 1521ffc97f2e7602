import path from "node:path";
import { expect, test } from "vitest";
import { CHECKOUT, project } from "./support.js";

test("the check of import directions names each import that goes the wrong way", async () => {
  const folder = project({
    "cli/a.ts": 'import "../src/a.js"; import "../plugins/a.js";',
    "src/a.ts": 'import "ts-morph"; export type { T } from "../transforms/a.js";',
    "src/runtime/a.ts": 'import "./b.js"; import "node:fs";',
    "transforms/a.ts": 'import "../src/a.js"; await import("../cli/a.js");',
  });
  const { status, stderr } = await folder.run("node", [
    path.join(CHECKOUT, ".ci/check-imports.mjs"),
  ]);
  expect(status).toBe(1);
  expect(stderr.trim().split("\n").sort()).toEqual([
    "Folders import each other: cli src transforms",
    'cli/a.ts: cli/ must not import "../plugins/a.js"',
    'src/a.ts: src/ must not import "../transforms/a.js"',
    'src/runtime/a.ts: src/runtime/ must not import "fs"',
    'transforms/a.ts: transforms/ must not import "../cli/a.js"',
  ]);
});

test("it allows a small cycle of files, but no large one and none between folders", async () => {
  const ring = (name: string, size: number) =>
    Array.from({ length: size }, (_, k) => [
      `src/${name}/${k}.ts`,
      `import "./${(k + 1) % size}.js";`,
    ]);
  const folder = project({
    ...Object.fromEntries([...ring("small", 10), ...ring("large", 11)]),
    "src/a/one.ts": 'import type { T } from "../b/one.js";',
    "src/a/two.ts": "export {};",
    "src/b/one.ts": 'import "../a/two.js"; export type T = 1;',
  });
  const { status, stderr } = await folder.run("node", [
    path.join(CHECKOUT, ".ci/check-imports.mjs"),
  ]);
  expect(status).toBe(1);
  expect(stderr.trim().split("\n")).toEqual([
    expect.stringMatching(/^11 files import each other: src\/large/),
    "Folders import each other: src/a src/b",
  ]);
});
