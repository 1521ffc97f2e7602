// A long run that prints failures as it finds them: RANDOM_COUNT=20000 npx tsx test/wasm/main.ts
// A run of one program also prints that program.
import { Campaign, programText } from "./campaign.js";

const BATCH = 25;
const [seed, count] = [
  Number(process.env.RANDOM_SEED ?? 1),
  Number(process.env.RANDOM_COUNT ?? 100),
];
const campaign = new Campaign();
if (count === 1) console.log(programText(seed));
for (let done = 0; done < count; done += BATCH) {
  for (const report of campaign.run(seed + done, Math.min(BATCH, count - done)))
    console.log(report);
  console.error(JSON.stringify(campaign.totals));
}
process.exitCode = campaign.totals.failed > 0 ? 1 : 0;
