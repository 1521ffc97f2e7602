// RANDOM_COUNT and RANDOM_SEED choose the programs; test/random/main.ts suits long runs better.
import { expect, test } from "vitest";
import { Campaign, settingsFrom } from "./random/campaign.js";
import { print } from "./random/code.js";
import { illTyped } from "./random/judge.js";
import { EXTRAS, programFor } from "./random/program.js";

const settings = settingsFrom(process.env);

test(
  "random programs have the right derivatives",
  { timeout: 180_000 + 2000 * settings.count },
  () => {
    const campaign = new Campaign(settings);
    expect([...campaign.run()].flat().join("\n\n")).toBe("");
    const { programs, points, compared, undecided } = campaign.totals;
    // Points and entries are set aside where they cannot be judged. That must stay the exception.
    expect(points).toBeGreaterThan(2 * programs);
    expect(undecided).toBeLessThan(compared / 50);
  },
);

test("a seed always gives the same well-typed program", () => {
  const seeds = Array.from({ length: 20 }, (_, k) => k);
  const texts = seeds.map((seed) => print(programFor(seed, EXTRAS)));
  expect(seeds.map((seed) => print(programFor(seed, EXTRAS)))).toEqual(texts);
  expect(new Set(texts).size).toBe(seeds.length);
  expect(illTyped(texts).filter(Boolean)).toEqual([]);
});
