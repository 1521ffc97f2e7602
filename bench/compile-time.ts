// How long a user waits: for a cold run, for a regeneration in watch mode, and for a huge function.
// Run `npm run build`, then `npx tsx bench/compile-time.ts [rounds]`.
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { median } from "../examples/timing.js";
import { ADGEN, CHECKOUT, ESM_PROJECT, Folder } from "../test/tooling/folder.js";
import { type Cost, costOf, costOfAdgen } from "./process-cost.js";
import { straightLine } from "./straight-line.js";

const ROUNDS = Number(process.argv[2] ?? 9);
const STATEMENTS = 10_000;
const TSC = path.join(CHECKOUT, "node_modules/typescript/bin/tsc");
const MODEL = fs.readFileSync(path.join(CHECKOUT, "examples/pinene/model.ts"), "utf8");

const projectWith = (model: string) => ({ ...ESM_PROJECT, "model.ts": model });

/** From saving the source to the message that its output is written, in milliseconds. */
async function regenerations(): Promise<number[]> {
  const folder = new Folder();
  // Without that folder, there is no record of what is fresh.
  folder.write({ ...projectWith(MODEL), "node_modules/.keep": "" });
  const { child, finished } = folder.start(process.execPath, [ADGEN, "--watch", "model.ts"]);
  const written = async (): Promise<void> => {
    const [said] = await Promise.race([once(child.stdout, "data"), finished.then(() => [""])]);
    if (!String(said).startsWith("Wrote")) throw new Error(`The watcher said "${said}".`);
  };
  try {
    await written();
    const delays: number[] = [];
    for (let round = 1; round <= ROUNDS; round++) {
      await sleep(1000);
      const start = performance.now();
      folder.write({ "model.ts": MODEL.replace(/(?<=STEPS_PER_INTERVAL = )\d+/, `${round}`) });
      await written();
      delays.push(performance.now() - start);
    }
    return delays;
  } finally {
    child.kill();
    await finished;
    folder.remove();
  }
}

function row(name: string, costs: readonly Cost[]): number {
  const [elapsed, seconds] = (["elapsed", "seconds"] as const).map((key) =>
    median(costs.map((cost) => cost[key])),
  );
  console.log(`| ${name} | ${elapsed.toFixed(2)} s | ${seconds.toFixed(2)} s |`);
  return elapsed;
}

console.log(`Node ${process.version}, medians of ${ROUNDS} runs\n`);
console.log("| Run | Elapsed | Processor time |\n|---|---|---|");
const files = projectWith(MODEL);
const rounds = Array.from({ length: ROUNDS }, () => ({
  tsc: costOf(files, TSC, "--noEmit"),
  skipping: costOf(files, TSC, "--noEmit", "--skipLibCheck"),
  adgen: costOfAdgen(files),
}));
const tsc = row(
  "`tsc --noEmit` on the α-pinene model",
  rounds.map((round) => round.tsc),
);
const skipping = row(
  "The same with `--skipLibCheck`",
  rounds.map((round) => round.skipping),
);
const adgen = row(
  "`adgen` on it, cold",
  rounds.map((round) => round.adgen),
);
row(`\`adgen\` on ${STATEMENTS} statements, once`, [
  costOfAdgen(projectWith(straightLine(STATEMENTS))),
]);
console.log(
  `\nThe cold run takes ${(adgen / tsc).toFixed(2)} × as long as tsc, or ${(adgen / skipping).toFixed(2)} × with --skipLibCheck.`,
);
const delays = await regenerations();
console.log(
  `In watch mode the output follows a save after ${median(delays).toFixed(0)} ms; the first time, ${delays[0].toFixed(0)} ms.`,
);
