// Makes generated modules fresh synchronously, as a `require` hook or a resolver must.
import fs from "node:fs";
import path from "node:path";
import { Disk, editablePaths } from "../../src/files/disk.js";
import { freshReceipt } from "../../src/files/freshness.js";
import type { Job } from "../../src/files/job.js";
import { CODE_ROOT } from "../../src/files/paths.js";

export interface Report {
  /** The user's files that the modules are made from, or would be. */
  readonly sources: readonly string[];
  /** As the command would print them. Empty if there are none. */
  readonly errors: string;
  readonly warnings: string;
}

/** In a child process, because Prettier has no synchronous interface. */
function regenerate(jobs: readonly Job[]): Report {
  const { spawnSync } = process.getBuiltinModule("node:child_process");
  const worker = path.join(CODE_ROOT, "plugins/hook/worker.js");
  const { status, stdout, stderr, error } = spawnSync(process.execPath, [worker], {
    input: JSON.stringify(jobs),
    encoding: "utf8",
    maxBuffer: Infinity,
  });
  // Whatever else is preloaded may have printed first.
  if (status === 0) return JSON.parse(stdout.slice(stdout.lastIndexOf("\n") + 1)) as Report;
  return { sources: [], errors: error?.message ?? `Its process failed. ${stderr}`, warnings: "" };
}

export function freshen(jobs: readonly Job[]): Report {
  const disk = new Disk();
  const receipts = jobs.map((job) => freshReceipt(job, disk));
  if (receipts.includes(undefined)) return regenerate(jobs);
  const sources = receipts.flatMap((receipt) => editablePaths(new Map(receipt!.observations)));
  return { sources, errors: "", warnings: "" };
}

/** Prints the warnings of `report`, and throws its errors. */
export function announce({ errors, warnings }: Omit<Report, "sources">): void {
  // On the loaders' thread, `process.stderr` may not be flushed before the program ends.
  if (warnings !== "") fs.writeSync(2, warnings);
  if (errors === "") return;
  const failure = new Error(`adgen cannot generate the derivatives.\n\n${errors}`);
  // The cause is in the user's source; the loader's frames would only bury it.
  failure.stack = failure.message;
  throw failure;
}
