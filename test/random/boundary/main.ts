// Runs many programs about state, and prints the failures as it finds them.
import { settingsFrom } from "../campaign.js";
import { judgeBoundary, noTotals } from "./judge.js";

const BATCH = 100;
const { seed, count } = settingsFrom(process.env);
const totals = noTotals();
for (let done = 0; done < count; done += BATCH) {
  const reported = totals.failures.length;
  const seeds = Array.from({ length: Math.min(BATCH, count - done) }, (_, k) => seed + done + k);
  await judgeBoundary(seeds, totals);
  for (const failure of totals.failures.slice(reported)) console.log(`${failure}\n`);
  console.error(JSON.stringify({ ...totals, failures: totals.failures.length }));
}
process.exitCode = Math.min(totals.failures.length, 1);
