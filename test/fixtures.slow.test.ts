// The checks that compile every fixture once more.
import fs from "node:fs";
import { describe, expect, test } from "vitest";
import {
  Batch,
  fixturesIn,
  groups,
  isRefusal,
  outputOf,
  sourcesIn,
  UNCHECKED_INDEX,
} from "./support/fixtures.js";
import { lintProblems } from "./support/lint.js";
import { typeProblems } from "./support/types.js";

const acceptedIn = (group: string) => fixturesIn(group).filter((source) => !isRefusal(source));
const uncheckedBatch = new Batch(groups().flatMap(fixturesIn), undefined, UNCHECKED_INDEX);

describe.each(groups().filter((group) => acceptedIn(group).length > 0))("%s", (group) => {
  const accepted = acceptedIn(group);

  test("the outputs add no error under the strictest options", async () => {
    const outputs = await uncheckedBatch.outputs(accepted);
    const found = typeProblems(UNCHECKED_INDEX, [...sourcesIn(group), ...outputs.keys()], outputs);
    // A private helper is copied as it stands, with any error that it has in the source.
    const inherited = new Set(
      found.filter(({ file }) => !outputs.has(file)).map(({ line }) => line),
    );
    expect(found.filter(({ line }) => !inherited.has(line))).toEqual([]);
  });

  test("the outputs pass the recommended rules of ESLint", async () => {
    expect(await lintProblems(accepted.map(outputOf))).toEqual([]);
  });

  test("the outputs do not depend on what else is compiled, or in which order", async () => {
    const reversed = accepted.toReversed();
    // The snapshots come from one batch of all fixtures, in their order.
    for (const [output, code] of await new Batch(reversed).outputs(reversed))
      expect(code, output).toBe(fs.readFileSync(output, "utf8"));
  });
});
