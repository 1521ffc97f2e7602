// What the hook does before a file is loaded. A generated module is made fresh, by whatever import
// the runtime has come to it. So are those below any other file, which a type checker reads first.
import path from "node:path";
import { fileURLToPath } from "node:url";
import { ImportScanner, isPath } from "../../src/files/imports.js";
import type { Job } from "../../src/files/job.js";
import { jobFor, orphanAt, orphanProblem } from "../../src/files/outputs.js";
import { CODE_ROOT, isFile, isInstalled, isScript, OUTPUT } from "../../src/files/paths.js";
import { formatProblem } from "../../src/report/render.js";
import { announce, freshen } from "./freshen.js";

export interface Progress {
  /** The files that need no second look. */
  readonly checked: readonly string[];
  /** The scripts that generated modules are made from. */
  readonly sources: readonly string[];
}

export type Listener = (progress: Progress) => void;

const scanner = new ImportScanner();
const visited = new Set<string>();

function jobsOf(file: string): Job[] {
  const [job, orphan] = [jobFor(file), orphanAt(file)];
  if (orphan)
    announce({ errors: "", warnings: `${formatProblem(orphanProblem(orphan, "warning"))}\n\n` });
  if (job) return [job];
  return isInstalled(file) ? [] : scanner.jobsBelow([file], visited);
}

export function precompile(file: string, listener: Listener): void {
  if (!isScript(file) || file.startsWith(CODE_ROOT + path.sep) || visited.has(file)) return;
  const before = visited.size;
  const jobs = jobsOf(file);
  if (jobs.length === 0 && visited.size === before) return;
  const report = freshen(jobs);
  for (const { output } of jobs) visited.add(output);
  // A program that catches the error and imports again must not be given the stale module.
  if (report.errors !== "") visited.clear();
  const sources = report.sources.filter((it) => isScript(it) && !OUTPUT.test(it) && isFile(it));
  listener({ checked: [...visited].slice(before), sources });
  announce(report);
}

export function precompileUrl(url: string, listener: Listener): void {
  if (url.startsWith("file:")) precompile(fileURLToPath(url), listener);
}

/** Generates the module that a package's `exports` or `imports` led to in vain; else throws `error`. */
export function supplyMissing(specifier: string, error: unknown, listener: Listener): void {
  const { url } = error as { url?: unknown };
  const isMapped = !isPath(specifier) && !specifier.startsWith("file:");
  if (!isMapped || !OUTPUT.test(String(url))) throw error;
  precompileUrl(String(url), listener);
}

/** For a process that outlives edits: looks at a generated module each time, and at no other file. */
export function freshenOutput(file: string): void {
  if (OUTPUT.test(file)) announce(freshen(jobsOf(file)));
}
