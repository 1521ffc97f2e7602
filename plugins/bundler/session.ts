// What one bundler process knows about its generated modules.
import { Disk, editablePaths } from "../../src/files/disk.js";
import { type BuildOptions, type Job, jobFor } from "../../src/files/header.js";
import { ImportScanner } from "../../src/files/imports.js";
import { isFile, isInstalled, OUTPUT, tsconfigAt } from "../../src/files/paths.js";
import type { Problem } from "../../src/report/problem.js";
import { generate, type Outcome, problemsOf } from "../../transforms/driver/generate.js";

export interface GeneratedModule {
  readonly output: string;
  readonly problems: readonly Problem[];
  /** The user's files that it is made from. */
  readonly watchFiles: readonly string[];
}

export class Session {
  private readonly overrides: BuildOptions;
  /** By output: its outcome, then those of the generated modules that its source imports. */
  private readonly outcomes = new Map<string, readonly Outcome[]>();
  private readonly scanned = new Set<string>();
  private readonly toRescan = new Set<string>();
  private lastRun: Promise<unknown> = Promise.resolve();

  constructor({ project, standalone, sourceMap, checked, target }: BuildOptions = {}) {
    const given = {
      project: project && tsconfigAt(project),
      standalone,
      sourceMap,
      checked,
      target,
    };
    this.overrides = Object.fromEntries(
      Object.entries(given).filter(([, value]) => value !== undefined),
    );
  }

  /** The generated module that an import names, made fresh; nothing for any other import. */
  async resolve(specifier: string, importer: string): Promise<GeneratedModule | undefined> {
    const job = new ImportScanner(this.overrides.project).jobBehind(specifier, importer);
    return job && this.refresh(job);
  }

  /** The same, by path. */
  async load(file: string): Promise<GeneratedModule | undefined> {
    const job = OUTPUT.test(file) && !isInstalled(file) ? jobFor(file) : undefined;
    return job && this.refresh(job);
  }

  /** Writes all that `entries` import before a type-checking plugin looks. `load` reports errors. */
  async prepare(entries: readonly string[]): Promise<void> {
    const scanner = new ImportScanner(this.overrides.project);
    const imported = [...entries, ...this.toRescan].flatMap((file) =>
      scanner.jobsBelow(file, this.scanned),
    );
    this.toRescan.clear();
    const outputs = new Set([...imported.map(({ output }) => output), ...this.outcomes.keys()]);
    const jobs = [...outputs].flatMap((output) => jobFor(output) ?? []);
    for (const outcome of await this.inTurn(() => this.generate(jobs))) {
      if (!this.outcomes.has(outcome.job.output)) this.outcomes.set(outcome.job.output, []);
    }
  }

  /** Returns the outputs that `file` went into. */
  noteChange(file: string): string[] {
    if (this.scanned.delete(file)) this.toRescan.add(file);
    return [...this.outcomes]
      .filter(([, outcomes]) => outcomes.some(({ observations }) => observations.has(file)))
      .map(([output]) => output);
  }

  private async refresh(job: Job): Promise<GeneratedModule> {
    const outcomes = await this.inTurn(async () => {
      // A failure leaves no receipt, and would otherwise be compiled again by each hook that asks.
      const known = this.outcomes.get(job.output) ?? [];
      const disk = new Disk();
      const failsStill =
        known.some(({ status }) => status === "failed") &&
        known.every(({ observations }) => disk.stillShows(observations));
      const current = failsStill ? known : await this.generate([job]);
      this.outcomes.set(job.output, current);
      return current;
    });
    const observed = new Set(outcomes.flatMap(({ observations }) => editablePaths(observations)));
    const watchFiles = [...observed].filter((file) => file !== job.output && isFile(file));
    return { output: job.output, problems: problemsOf(outcomes), watchFiles };
  }

  private generate(jobs: readonly Job[]): Promise<Outcome[]> {
    return generate(
      jobs.map((job) => ({ ...job, options: { ...job.options, ...this.overrides } })),
    );
  }

  /** Bundlers ask in parallel; taking turns lets the second asker find the first one's output. */
  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const run = this.lastRun.then(work);
    this.lastRun = run.catch(() => undefined);
    return run;
  }
}
