// Makes the generated modules below a file fresh, synchronously, as a `require` hook must.
import path from "node:path";
import { fileURLToPath } from "node:url";
import { Disk } from "../../src/files/disk.js";
import { freshReceipt } from "../../src/files/freshness.js";
import type { Job } from "../../src/files/header.js";
import { ImportScanner } from "../../src/files/imports.js";
import { CODE_ROOT, isInstalled, isScript, OUTPUT } from "../../src/files/paths.js";

const scanner = new ImportScanner();
const visited = new Set<string>();

/** In a child process, because Prettier has no synchronous interface. */
function regenerate(jobs: readonly Job[]): void {
  const { spawnSync } = process.getBuiltinModule("node:child_process");
  const worker = path.join(CODE_ROOT, "plugins/hook/worker.js");
  const { status, stdout, error } = spawnSync(process.execPath, [worker], {
    input: JSON.stringify(jobs),
    encoding: "utf8",
    stdio: ["pipe", "pipe", "inherit"],
    maxBuffer: Infinity,
  });
  if (status === 0) return;
  const failure = new Error(
    `adgen cannot generate the derivatives.\n\n${stdout || error?.message}`,
  );
  // The cause is in the user's source; the loader's frames would only bury it.
  failure.stack = failure.message;
  throw failure;
}

/** Returns the files that this call has dealt with. */
export function precompile(file: string): string[] {
  const isUsers = isScript(file) && !isInstalled(file) && !file.startsWith(CODE_ROOT + path.sep);
  if (!isUsers || OUTPUT.test(file) || visited.has(file)) return [];
  const disk = new Disk();
  const before = visited.size;
  const jobs = scanner.jobsBelow(file, visited);
  const stale = jobs.filter((job) => !freshReceipt(job, disk));
  try {
    if (stale.length > 0) regenerate(stale);
    return [...[...visited].slice(before), ...jobs.map((job) => job.output)];
  } catch (error) {
    // A program that catches this and imports again must not be given the stale module.
    visited.clear();
    throw error;
  }
}

export function precompileUrl(url: string): string[] {
  return url.startsWith("file:") ? precompile(fileURLToPath(url)) : [];
}
