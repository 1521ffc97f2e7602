// Traced functions treat shadows as written-out ones do, so the same fixtures serve both.
import path from "node:path";
import { expect, test } from "vitest";
import { FIXTURES } from "../support/fixtures.js";
import { TracedBatch } from "./support.js";

const NAMES = [
  "arrays/growing",
  "arrays/in-place",
  "modes/small-records",
  "regressions/record-as-dictionary",
  "regressions/shared-and-moved",
  "regressions/shared-list-becomes-row",
  "regressions/shortened-under-another-name",
  "regressions/sort-without-zero",
  "shadows/output-parameter",
  "shadows/written-twice",
];

const sourceOf = (name: string) => path.join(FIXTURES, `${name}.ts`);
const batch = new TracedBatch(NAMES.map(sourceOf));

test.for(NAMES)("%s has the right derivatives when it is traced", async (name) => {
  expect((await batch.check(sourceOf(name))).compared).toBeGreaterThan(0);
});
