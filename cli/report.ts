// What the command says. Results go to standard output; problems and progress to standard error.
import type { Job } from "../src/files/job.js";
import { filesOf } from "../src/files/paths.js";
import { isError, type Problem } from "../src/report/problem.js";
import { printProblems, shownPath } from "../src/report/render.js";
import type { Outcome } from "../transforms/driver/generate.js";

/** A run shorter than this shows no progress, and a log gets a line this often. */
const PROGRESS_MILLISECONDS = 2000;

export interface Run {
  readonly outcomes: readonly Outcome[];
  readonly problems: readonly Problem[];
}

function summaryOf({ outcomes, problems }: Run): string {
  const counts = ["written", "unchanged", "stale", "removed", "orphaned", "failed"].flatMap(
    (status) => {
      const count = outcomes.filter((outcome) => outcome.status === status).length;
      return count > 0 ? [`${count} ${status}`] : [];
    },
  );
  const errors = problems.filter(isError).length;
  const tail = errors > 0 ? `; ${errors} ${errors === 1 ? "error" : "errors"}` : "";
  return (counts.join(", ") || "Nothing generated") + tail;
}

export function printText(run: Run): void {
  printProblems(run.problems);
  const written = run.outcomes.filter(({ status }) => status === "written");
  for (const { job, notes = [] } of written)
    process.stdout.write(
      [`Wrote ${filesOf(job.output).map(shownPath).join(" and ")}`, ...notes].join("\n  ") + "\n",
    );
  for (const { job } of run.outcomes.filter(({ status }) => status === "removed"))
    process.stdout.write(`Removed ${shownPath(job.output)}, whose source is gone\n`);
  if (written.length !== 1 || run.outcomes.length > 1) process.stdout.write(`${summaryOf(run)}\n`);
}

/** One line of JSON for the run, so that a watcher's output can be read line by line. */
export function printJson({ outcomes, problems }: Run): void {
  const report = {
    files: outcomes.map(({ job, status }) => {
      return { source: shownPath(job.source), output: shownPath(job.output), status };
    }),
    problems: problems.map((problem) => ({
      ...problem,
      file: shownPath(problem.file),
      calls: problem.calls.map((call) => ({ ...call, file: shownPath(call.file) })),
    })),
  };
  process.stdout.write(`${JSON.stringify(report)}\n`);
}

export class Progress {
  private due = performance.now() + PROGRESS_MILLISECONDS;
  private isShowing = false;

  constructor(private readonly stream: NodeJS.WriteStream = process.stderr) {}

  show(job: Job, done: number, total: number): void {
    if (total === 1 || performance.now() < this.due) return;
    const line = `[${done + 1}/${total}] ${shownPath(job.source)}`;
    this.clear();
    this.isShowing = this.stream.isTTY;
    this.stream.write(this.isShowing ? line.slice(0, this.stream.columns - 1) : `${line}\n`);
    if (!this.isShowing) this.due = performance.now() + PROGRESS_MILLISECONDS;
  }

  clear(): void {
    if (this.isShowing) this.stream.write("\r\u001b[K");
    this.isShowing = false;
  }
}
