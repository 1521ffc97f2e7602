// What one Node process costs, from its start to its exit.
import { spawnSync } from "node:child_process";
import { ADGEN, type Files, Folder } from "../test/tooling/folder.js";

export interface Cost {
  readonly elapsed: number;
  /** Of processor time, in all threads. */
  readonly seconds: number;
  readonly mebibytes: number;
}

const REPORT_USAGE =
  'process.on("exit", () => console.error(JSON.stringify(process.resourceUsage())));';

/** Runs a script in a new folder that holds `files`, so that nothing is left from an earlier run. */
export function costOf(files: Files, ...args: string[]): Cost {
  const folder = new Folder();
  try {
    folder.write({ ...files, "report.cjs": REPORT_USAGE });
    const start = performance.now();
    const { status, stdout, stderr } = spawnSync(
      process.execPath,
      ["-r", "./report.cjs", ...args],
      {
        cwd: folder.root,
        encoding: "utf8",
      },
    );
    const elapsed = (performance.now() - start) / 1000;
    if (status !== 0) throw new Error((stdout + stderr).slice(0, 2000));
    const usage = JSON.parse(stderr.slice(stderr.lastIndexOf("{"))) as NodeJS.ResourceUsage;
    const seconds = (usage.userCPUTime + usage.systemCPUTime) / 1e6;
    return { elapsed, seconds, mebibytes: usage.maxRSS / 1024 };
  } finally {
    folder.remove();
  }
}

export const costOfAdgen = (files: Files): Cost =>
  costOf(files, ADGEN, ...Object.keys(files).filter((name) => name.endsWith(".ts")));
