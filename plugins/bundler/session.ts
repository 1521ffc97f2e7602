// What one bundler process knows about its generated modules.
import path from "node:path";
import { overridden } from "../../src/files/config.js";
import { Disk, editablePaths } from "../../src/files/disk.js";
import { ImportScanner, isPath, jobFromProbe, probesFor } from "../../src/files/imports.js";
import type { BuildOptions, Job } from "../../src/files/job.js";
import { jobFor, orphanAt, orphanProblem } from "../../src/files/outputs.js";
import { isFile, tsconfigAt } from "../../src/files/paths.js";
import { Tsconfigs } from "../../src/files/tsconfigs.js";
import type { Problem } from "../../src/report/problem.js";
import { generate, type Outcome, problemsOf } from "../../transforms/driver/generate.js";
import { freshen } from "../hook/freshen.js";

export interface GeneratedModule {
  readonly output: string;
  readonly problems: readonly Problem[];
  /** The user's files that it is made from. */
  readonly watchFiles: readonly string[];
}

/** The file that the bundler takes a specifier to mean, for the importer in hand. */
export type Resolver = (specifier: string) => Promise<string | undefined>;

export class Session {
  private readonly overrides: BuildOptions;
  /** By output: its outcome, then those of the generated modules that its source imports. */
  private readonly outcomes = new Map<string, readonly Outcome[]>();
  private readonly scanned = new Set<string>();
  private readonly toRescan = new Set<string>();
  private lastRun: Promise<unknown> = Promise.resolve();

  constructor({ project, standalone, sourceMap, checked, target }: BuildOptions = {}) {
    this.overrides = {
      project: project && tsconfigAt(project),
      standalone,
      sourceMap,
      checked,
      target,
    };
  }

  /** The generated module that an import names, made fresh; nothing for any other import. */
  async resolve(
    specifier: string,
    importer: string,
    ask: Resolver,
  ): Promise<GeneratedModule | undefined> {
    const job = await this.jobBehind(specifier, importer, ask);
    return job && this.refresh(job);
  }

  /** The same, by path. However the bundler has come to a module, it passes through here. */
  async load(file: string): Promise<GeneratedModule | undefined> {
    const [job, orphan] = [jobFor(file), orphanAt(file)];
    if (orphan)
      return { output: file, problems: [orphanProblem(orphan, "warning")], watchFiles: [] };
    return job && this.refresh(job);
  }

  /** Writes all that `entries` import before a type-checking plugin looks. `load` reports errors. */
  async prepare(entries: readonly string[]): Promise<void> {
    const imported = this.scanner().jobsBelow([...entries, ...this.toRescan], this.scanned);
    this.toRescan.clear();
    const outputs = new Set([...imported.map(({ output }) => output), ...this.outcomes.keys()]);
    const jobs = [...outputs].flatMap((output) => jobFor(output) ?? []);
    for (const outcome of await this.inTurn(() => generate(this.withOverrides(jobs)))) {
      if (!this.outcomes.has(outcome.job.output)) this.outcomes.set(outcome.job.output, []);
    }
  }

  /** The same at once, for all that the tsconfig in `folder` lists. */
  prepareForTypeChecker(folder: string): void {
    const file = this.overrides.project ?? path.join(folder, "tsconfig.json");
    const listed = [...new Tsconfigs().tree(file)].flatMap((it) => (it.failure ? [] : it.listed()));
    freshen(this.withOverrides(this.scanner().jobsBelow(listed)));
  }

  /** Writes the modules that `importer` asks for in vain, for a host that resolves without us. */
  missingImportsOf(importer: string): Promise<GeneratedModule[]> {
    const missing = this.scanner()
      .importsOf(importer)
      .jobs.filter(({ output }) => !isFile(output));
    return Promise.all(missing.map((job) => this.refresh(job)));
  }

  /** Returns the outputs that `file` went into. */
  noteChange(file: string): string[] {
    if (this.scanned.delete(file)) this.toRescan.add(file);
    return [...this.outcomes]
      .filter(([, outcomes]) => outcomes.some(({ observations }) => observations.has(file)))
      .map(([output]) => output);
  }

  private scanner(): ImportScanner {
    return new ImportScanner(this.overrides.project);
  }

  private async jobBehind(
    specifier: string,
    importer: string,
    ask: Resolver,
  ): Promise<Job | undefined> {
    const guess = (): Job | undefined => this.scanner().jobBehind(specifier, importer);
    const direct = isPath(specifier) ? guess() : undefined;
    if (direct) return direct;
    for (const probe of probesFor(specifier)) {
      const resolved = await ask(probe).catch(() => undefined);
      // Some resolvers answer from a package's `exports` without a look at the disk.
      if (resolved !== undefined && (!path.isAbsolute(resolved) || isFile(resolved)))
        return path.isAbsolute(resolved) ? jobFromProbe(specifier, resolved) : undefined;
    }
    return guess();
  }

  private async refresh(job: Job): Promise<GeneratedModule> {
    const outcomes = await this.inTurn(async () => {
      // A failure leaves no receipt, and would otherwise be compiled again by each hook that asks.
      const known = this.outcomes.get(job.output) ?? [];
      const disk = new Disk();
      const failsStill =
        known.some(({ status }) => status === "failed") &&
        known.every(({ observations }) => disk.stillShows(observations));
      const current = failsStill ? known : await generate(this.withOverrides([job]));
      this.outcomes.set(job.output, current);
      return current;
    });
    const observed = new Set(outcomes.flatMap(({ observations }) => editablePaths(observations)));
    const watchFiles = [...observed].filter((file) => file !== job.output && isFile(file));
    return { output: job.output, problems: problemsOf(outcomes), watchFiles };
  }

  private withOverrides(jobs: readonly Job[]): Job[] {
    return jobs.map((job) => ({ ...job, options: overridden(job.options, this.overrides) }));
  }

  /** Bundlers ask in parallel; taking turns lets the second asker find the first one's output. */
  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const run = this.lastRun.then(work);
    this.lastRun = run.catch(() => undefined);
    return run;
  }
}
