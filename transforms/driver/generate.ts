// Brings generated modules up to date on disk. The compiler is loaded only if one is stale.
import fs from "node:fs";
import { Disk, hashOf, type Observations } from "../../src/files/disk.js";
import { freshReceipt, keyOf, type Receipt } from "../../src/files/freshness.js";
import { headerFor, recordedJob } from "../../src/files/header.js";
import type { Job } from "../../src/files/job.js";
import { ImportScanner } from "../../src/files/imports.js";
import { filesOf, isFile } from "../../src/files/paths.js";
import {
  collision,
  obstacleTo,
  unwritable,
  writeAtomically,
  writeReceipt,
} from "../../src/files/write.js";
import { fileProblem, isError, type Problem } from "../../src/report/problem.js";
import { shownPath } from "../../src/report/render.js";
import type { Compilation } from "./compile.js";

export interface Outcome {
  readonly job: Job;
  /** `stale` only under `check`, `untagged` where `mayBeUntagged` allows it, and the last two for orphans. */
  readonly status:
    "written" | "unchanged" | "stale" | "failed" | "untagged" | "orphaned" | "removed";
  readonly problems: readonly Problem[];
  readonly notes?: Compilation["notes"];
  /** A change at any of these paths may change the outcome. */
  readonly observations: Observations;
}

export interface Settings {
  /** Write nothing, and report an output that would change as an error. */
  readonly check?: boolean;
  readonly mayBeUntagged?: (job: Job) => boolean;
  /** Called before each compilation. */
  readonly onProgress?: (job: Job, done: number, total: number) => void;
}

function freshOutcome(job: Job, { warnings, observations }: Receipt): Outcome {
  return { job, status: "unchanged", problems: warnings, observations: new Map(observations) };
}

function differenceFrom(job: Job, file: string, text: string): Problem | undefined {
  const existing = isFile(file) ? fs.readFileSync(file, "utf8") : undefined;
  // Git may have converted the line ends of a committed output.
  if (existing?.replaceAll("\r", "") === text.replaceAll("\r", "")) return undefined;
  const message = `${shownPath(file)} is ${existing === undefined ? "missing" : "out of date"}.`;
  const earlier = recordedJob(job.output);
  const hint =
    earlier && headerFor(earlier) !== headerFor(job)
      ? "It was made with other options. Under `adgen` in package.json, they hold for every run."
      : "Run adgen without --check.";
  return fileProblem(job.source, message, hint);
}

/** Puts a compiled module in place. */
function deliver(
  job: Job,
  compilation: Compilation,
  upstream: readonly Job[],
  settings: Settings,
): Outcome {
  const { code, declarations, problems, notes, observations } = compilation;
  const outcome = (status: Outcome["status"], ...more: Problem[]): Outcome => {
    return { job, status, problems: [...problems, ...more], notes, observations };
  };
  if (compilation.untagged && settings.mayBeUntagged?.(job)) {
    return { job, status: "untagged", problems: problems.filter((p) => !isError(p)), observations };
  }
  if (code === undefined) return outcome("failed");
  const files = filesOf(job.output).map((file, k) => [file, k === 0 ? code : declarations!]);
  for (const [file] of files) {
    const obstacle = obstacleTo(file, job);
    if (!obstacle) continue;
    new Disk().read(file, observations);
    return outcome("failed", obstacle);
  }
  if (settings.check) {
    const differences = files.flatMap(([file, text]) => differenceFrom(job, file, text) ?? []);
    return differences.length > 0 ? outcome("stale", differences[0]) : outcome("unchanged");
  }
  const changed = files.filter(
    ([file, text]) => !isFile(file) || fs.readFileSync(file, "utf8") !== text,
  );
  for (const [file, text] of changed) {
    try {
      writeAtomically(file, text);
    } catch (error) {
      return outcome("failed", unwritable(job.source, shownPath(file), error));
    }
  }
  for (const [file, text] of files) observations.set(file, hashOf(text));
  const key = keyOf(job);
  writeReceipt(job.output, { key, observations: [...observations], upstream, warnings: problems });
  return outcome(changed.length > 0 ? "written" : "unchanged");
}

/**
 * Returns an outcome for each job, then one for each other generated module that had to be looked
 * at because a source imports it.
 */
export async function generate(jobs: readonly Job[], settings: Settings = {}): Promise<Outcome[]> {
  const outcomes = new Map<Job, Outcome>();
  const byOutput = new Map<string, Job>();
  const queue = jobs.filter((job) => {
    const rival = byOutput.get(job.output);
    if (!rival) return byOutput.set(job.output, job);
    const problems = [collision(job, rival.source)];
    outcomes.set(job, { job, status: "failed", problems, observations: new Map() });
    return false;
  });

  const disk = new Disk();
  const scanner = new ImportScanner(jobs[0]?.options.project);
  const upstreamOf = new Map<Job, Job[]>();
  for (const job of queue) {
    const receipt = freshReceipt(job, disk);
    if (receipt) outcomes.set(job, freshOutcome(job, receipt));
    const imported = receipt?.upstream ?? scanner.jobsBelow([job.source]);
    const upstream = imported
      .filter(({ output }) => output !== job.output)
      .map((other) => {
        const known = byOutput.get(other.output);
        if (known) return known;
        byOutput.set(other.output, other);
        queue.push(other);
        return other;
      });
    if (!receipt) upstreamOf.set(job, upstream);
  }

  const total = upstreamOf.size;
  while (upstreamOf.size > 0) {
    // A source that calls another's derivatives is compiled after it; a cycle goes all at once.
    const waiting = [...upstreamOf];
    const ready = waiting.filter(
      ([, upstream]) => !upstream.some((other) => upstreamOf.has(other)),
    );
    const batch = ready.length > 0 ? ready : waiting;
    const { Compiler } = await import("./compile.js");
    const compiler = new Compiler(
      batch.map(([job]) => job),
      new Disk(),
    );
    for (const [job, upstream] of batch) {
      settings.onProgress?.(job, total - upstreamOf.size, total);
      outcomes.set(job, deliver(job, await compiler.compile(job), upstream, settings));
      upstreamOf.delete(job);
    }
  }
  return [...new Set([...jobs, ...queue])].flatMap((job) => outcomes.get(job) ?? []);
}

/** The problems of `outcomes`, each once: several inputs may import one faulty file. */
export function problemsOf(outcomes: readonly Pick<Outcome, "problems">[]): Problem[] {
  const problems = outcomes.flatMap((outcome) => outcome.problems);
  return [...new Map(problems.map((problem) => [JSON.stringify(problem), problem])).values()];
}
