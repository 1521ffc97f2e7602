// How long a user waits: for a cold run, for a regeneration in watch mode, and for a huge function.
// Run `npm run build`, then `npx tsx bench/compile-time.ts [rounds]`.
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { median } from "../examples/timing.js";
import { ADGEN, CHECKOUT, ESM_PROJECT, type Files, Folder } from "../test/tooling/folder.js";
import { duration, figure, printTable } from "./markdown.js";
import { type Cost, costOf, costOfAdgen } from "./process-cost.js";
import { straightLine } from "./straight-line.js";

const ROUNDS = Number(process.argv[2] ?? 9);
const STATEMENTS = 10_000;
const TSC = path.join(CHECKOUT, "node_modules/typescript/bin/tsc");

/** Each source, with a number in it that a save changes. */
const MODELS = {
  Rosenbrock: { file: "bench/kernels/rosenbrock.ts", number: /100/ },
  LSTM: { file: "bench/gradbench/functions/lstm.ts", number: /(?<=partition = )2/ },
  "α-pinene": { file: "examples/fitting/pinene/model.ts", number: /(?<=STEPS_PER_INTERVAL = )\d+/ },
};

const projectWith = (model: string): Files => ({ ...ESM_PROJECT, "model.ts": model });

/** From saving the source to the message that its output is written, in milliseconds. */
async function regenerations(model: string, number: RegExp): Promise<number[]> {
  const folder = new Folder();
  // Without that folder, there is no record of what is fresh.
  folder.write({ ...projectWith(model), "node_modules/.keep": "" });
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
      folder.write({ "model.ts": model.replace(number, `${round + 2}`) });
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

const elapsed = (costs: readonly Cost[]): number => median(costs.map((cost) => cost.elapsed));

const rows: string[][] = [];
for (const [name, { file, number }] of Object.entries(MODELS)) {
  const model = fs.readFileSync(path.join(CHECKOUT, file), "utf8");
  const files = projectWith(model);
  const rounds = Array.from({ length: ROUNDS }, () => [
    costOfAdgen(files),
    costOf(files, TSC, "--noEmit"),
    costOf(files, TSC, "--noEmit", "--skipLibCheck"),
  ]);
  const [cold, ...others] = [0, 1, 2].map((k) => elapsed(rounds.map((round) => round[k])));
  const delay = median(await regenerations(model, number)) / 1000;
  rows.push([name, duration(cold), ...others.map((tsc) => figure(cold / tsc)), duration(delay)]);
}
printTable(
  ["File", "Cold run", "÷ `tsc --noEmit`", "÷ that with `--skipLibCheck`", "Watch mode"],
  rows,
);
const long = costOfAdgen(projectWith(straightLine(STATEMENTS)));
console.log(
  `${figure(STATEMENTS)} statements: ${duration(long.elapsed)}, ${figure(long.mebibytes)} MiB`,
);
