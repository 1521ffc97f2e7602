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
    'cli/a.ts: cli/ must not import "../plugins/a.js"',
    'src/a.ts: src/ must not import "../transforms/a.js"',
    'src/runtime/a.ts: src/runtime/ must not import "node:fs"',
    'transforms/a.ts: transforms/ must not import "../cli/a.js"',
  ]);
});
