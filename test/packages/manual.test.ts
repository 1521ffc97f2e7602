import { expect, test } from "vitest";
import { MAX_NESTING } from "../../src/frontend/lower/lowering.js";
import { MAX_LOAD_SECONDS } from "../../src/frontend/packages/sandbox.js";
import {
  MAX_CALL_DEPTH,
  MAX_SPECIALISATIONS,
} from "../../src/frontend/specialise/primitives/call-code.js";
import { examplesIn } from "../tooling/support.js";

test("the manual states the limits", () => {
  const limits = examplesIn("reference/language.md")
    .text.split("## Limits")[1]
    .match(/\d+(?= +\|)/g)!;
  expect(limits.slice(0, 3).map(Number)).toEqual([
    MAX_NESTING,
    MAX_CALL_DEPTH,
    MAX_SPECIALISATIONS,
  ]);
  expect(examplesIn("guides/packages.md").text).toMatch(
    new RegExp(`at most ${MAX_LOAD_SECONDS}\\s+seconds`),
  );
});
