// Brings generated modules up to date on disk. The compiler is loaded only if one is stale.
import fs from "node:fs";
import { Disk, hashOf, type Observations } from "../../src/files/disk.js";
import { freshReceipt, keyOf, type Receipt } from "../../src/files/freshness.js";
import type { Job } from "../../src/files/header.js";
import { ImportScanner } from "../../src/files/imports.js";
import { isFile } from "../../src/files/paths.js";
import { collision, obstacleTo, writeAtomically, writeReceipt } from "../../src/files/write.js";
import { fileProblem, isError, messageOf, type Problem } from "../../src/report/problem.js";
import { shownPath } from "../../src/report/render.js";
import type { Compilation } from "./compile.js";

export interface Outcome {
  readonly job: Job;
  /** `stale` only under `check`; `untagged` only where `mayBeUntagged` allows it. */
  readonly status: "written" | "unchanged" | "stale" | "failed" | "untagged";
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

/** Puts a compiled module in place. */
function deliver(
  job: Job,
  compilation: Compilation,
  upstream: readonly Job[],
  settings: Settings,
): Outcome {
  const { code, problems, notes, observations } = compilation;
  const outcome = (status: Outcome["status"], ...more: Problem[]): Outcome => {
    return { job, status, problems: [...problems, ...more], notes, observations };
  };
  if (compilation.untagged && settings.mayBeUntagged?.(job)) {
    return { job, status: "untagged", problems: problems.filter((p) => !isError(p)), observations };
  }
  if (code === undefined) return outcome("failed");
  const obstacle = obstacleTo(job);
  if (obstacle) {
    new Disk().read(job.output, observations);
    return outcome("failed", obstacle);
  }

  const existing = isFile(job.output) ? fs.readFileSync(job.output, "utf8") : undefined;
  if (settings.check) {
    // Git may have converted the line ends of a committed output.
    if (existing?.replaceAll("\r", "") === code.replaceAll("\r", "")) return outcome("unchanged");
    const message = `${shownPath(job.output)} is ${existing === undefined ? "missing" : "out of date"}.`;
    return outcome("stale", fileProblem(job.source, message, "Run adgen without --check."));
  }
  try {
    if (existing !== code) writeAtomically(job.output, code);
  } catch (error) {
    const cause = messageOf(error).split(",")[0];
    const message = `${shownPath(job.output)} cannot be written (${cause}).`;
    return outcome(
      "failed",
      fileProblem(job.source, message, "Check the folder and its permissions."),
    );
  }
  observations.set(job.output, hashOf(code));
  const key = keyOf(job);
  writeReceipt(job.output, { key, observations: [...observations], upstream, warnings: problems });
  return outcome(existing === code ? "unchanged" : "written");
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
    const imported = receipt?.upstream ?? scanner.jobsBelow(job.source);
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
