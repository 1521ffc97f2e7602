import { expect, test } from "vitest";
import { judgeBoundary, noTotals } from "../random/boundary/judge.js";

test("random programs about state are right or refused", async () => {
  const totals = noTotals();
  await judgeBoundary(
    Array.from({ length: 200 }, (_, k) => k + 1),
    totals,
  );
  expect(totals.failures.join("\n\n")).toBe("");
  // Refusing them all would pass too.
  expect(totals.right).toBeGreaterThan(70);
});
