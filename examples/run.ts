// `npm run example -- NAME [ARGUMENT …]` generates the derivatives of examples/NAME and runs its main.ts.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";

const ADGEN = path.join(import.meta.dirname, "../dist/cli/main.js");

function runNode(args: string[]): void {
  const { status, error } = spawnSync(process.execPath, args, { stdio: "inherit" });
  if (error) throw error;
  if (status !== 0) process.exit(status ?? 1);
}

const names = fs
  .readdirSync(import.meta.dirname)
  .filter((folder) => fs.existsSync(path.join(import.meta.dirname, folder, "main.ts")));
const [name, ...args] = process.argv.slice(2);

if (!names.includes(name)) {
  if (name !== undefined) console.error(`There is no example "${name}".`);
  console.error(`Usage: npm run example -- NAME, where NAME is one of: ${names.join(", ")}`);
  process.exit(2);
}

const folder = path.join(import.meta.dirname, name);
runNode([ADGEN, folder]);
runNode(["--import", "tsx", path.join(folder, "main.ts"), ...args]);
