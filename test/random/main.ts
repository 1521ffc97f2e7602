// A long run that prints failures as it finds them: RANDOM_COUNT=20000 npx tsx test/random/main.ts
import { Campaign, settingsFrom } from "./campaign.js";

const campaign = new Campaign(settingsFrom(process.env));
for (const reports of campaign.run()) {
  for (const report of reports) console.log(`${report}\n`);
  console.error(JSON.stringify(campaign.totals));
}
for (const [kind, count] of campaign.kinds) console.log(`${count} × ${kind}`);
process.exitCode = campaign.totals.failed > 0 ? 1 : 0;
