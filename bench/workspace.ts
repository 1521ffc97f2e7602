// A temporary project in which a benchmark compiles TypeScript with adgen and runs it on plain Node.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { buildSync } from "esbuild";
import { ADGEN, Folder } from "../test/tooling/folder.js";

/** Runs a module in a process of its own, so that its peak memory and V8's feedback are its own. */
export type Measure = (script: string) => unknown;

/** For a script: `seconds(run)` gives the processor time of a call, which other processes disturb little. */
export const SECONDS = `
const seconds = (run) => {
  const start = process.cpuUsage();
  run();
  const { user, system } = process.cpuUsage(start);
  return (user + system) / 1e6;
};`;

/** Differentiates `files` in a copy of `sources`. A script prints its result as JSON. */
export function inWorkspace(
  sources: string,
  files: readonly string[],
  use: (measure: Measure) => void,
): void {
  const folder = new Folder();
  const node = (...args: string[]): string => {
    const options = { cwd: folder.root, encoding: "utf8" } as const;
    const { status, stdout, stderr } = spawnSync(process.execPath, args, options);
    if (status !== 0) throw new Error(stderr);
    return stdout;
  };
  try {
    folder.link();
    folder.write({ "package.json": { type: "module" } });
    fs.cpSync(sources, folder.root, { recursive: true });
    node(ADGEN, ...files);
    const entryPoints = fs.readdirSync(folder.root).filter((file) => file.endsWith(".ts"));
    buildSync({ entryPoints, absWorkingDir: folder.root, outdir: ".", target: "es2023" });
    use((script) => {
      folder.write({ "measure.js": script });
      return JSON.parse(node("measure.js"));
    });
  } finally {
    folder.remove();
  }
}
