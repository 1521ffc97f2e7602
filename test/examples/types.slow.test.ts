import { expect, test } from "vitest";
import { findExamples, sourcesToDifferentiate } from "../../examples/catalogue.js";
import { Batch, STRICT } from "../support/fixtures.js";
import { typeProblems } from "../support/types.js";

test("the examples and their generated code type-check", async () => {
  const mains = findExamples().map(({ main }) => main);
  const sources = sourcesToDifferentiate(...mains);
  const texts = await new Batch(sources).outputs(sources);
  expect(typeProblems(STRICT, [...mains, ...texts.keys()], texts)).toEqual([]);
});
