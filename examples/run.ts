// `npm run example -- NAME [ARGUMENT …]` generates an example's derivatives and runs its main.ts.
// Without a name it lists the examples.
import { spawnSync } from "node:child_process";
import path from "node:path";
import { type Example, findExamples, sourcesToDifferentiate } from "./catalogue.js";

const ADGEN = path.join(import.meta.dirname, "../dist/cli/main.js");

function runNode(args: string[]): void {
  const { status, error } = spawnSync(process.execPath, args, { stdio: "inherit" });
  if (error) throw error;
  if (status !== 0) process.exit(status ?? 1);
}

function listing(examples: Example[]): string {
  const width = Math.max(...examples.map(({ name }) => name.length));
  const lines = examples.flatMap(({ field, name, summary }, k) => [
    ...(field === examples[k - 1]?.field ? [] : ["", field]),
    `  ${name.padEnd(width)}  ${summary}`,
  ]);
  return ["Usage: npm run example -- NAME", ...lines].join("\n");
}

const examples = findExamples();
const [name, ...args] = process.argv.slice(2);
const example = examples.find((it) => it.name === name);

if (example) {
  runNode([ADGEN, ...sourcesToDifferentiate(example.main)]);
  runNode(["--import", "tsx", example.main, ...args]);
} else if (name === undefined) {
  console.log(listing(examples));
} else {
  console.error(`There is no example "${name}".\n${listing(examples)}`);
  process.exitCode = 2;
}
