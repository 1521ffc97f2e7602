import { expect, test } from "vitest";
import { Campaign } from "./campaign.js";

test("random programs give the same with their kernels as without", () => {
  const campaign = new Campaign();
  expect(campaign.run(1, 60)).toEqual([]);
  const { programs, inKernels, inLanes } = campaign.totals;
  expect(inKernels).toBeGreaterThan(0.6 * programs);
  expect(inLanes).toBeGreaterThan(0.4 * programs);
});
