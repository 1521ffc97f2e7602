// Turns the command's arguments, or else the configuration, into jobs.
import path from "node:path";
import {
  type Config,
  configFor,
  overridden,
  pathIn,
  selectionFor,
  standingOptions,
} from "../../src/files/config.js";
import { readText } from "../../src/files/decode.js";
import { Disk } from "../../src/files/disk.js";
import { recordedJob } from "../../src/files/header.js";
import type { Job, Options } from "../../src/files/job.js";
import { isStillWanted, moved, orphanAt, outputsAt, placeFor } from "../../src/files/outputs.js";
import {
  DECLARATIONS,
  folderAround,
  foldersAbove,
  isFile,
  isSource,
  type Language,
  OUTPUT,
  outputPathFor,
  statOf,
} from "../../src/files/paths.js";
import { scriptsMatching, scriptsUnder } from "../../src/files/search.js";
import { mayRequestDerivatives } from "../../src/frontend/tags/names.js";
import type { Problem } from "../../src/report/problem.js";
import { Findings } from "./findings.js";

export interface Inputs extends Pick<Findings, "roots"> {
  readonly jobs: readonly Job[];
  /** The sources that a search took for tagged. It is no error if they turn out not to be. */
  readonly searched: ReadonlySet<string>;
  /** The records of the outputs found whose source is gone. */
  readonly orphans: readonly Job[];
  readonly problems: readonly Problem[];
}

/** What is asked of all inputs, ahead of the configuration. */
export interface Wishes {
  readonly options: Options;
  readonly emit?: Language;
  readonly outDir?: string;
  /** Whether an output that exists keeps its place, and the options that its header records. */
  readonly keepsRecords?: boolean;
}

class Planner {
  private readonly disk = new Disk();
  private readonly searched = new Set<string>();
  private readonly root: string;
  private readonly existing: readonly string[];
  private readonly records: readonly Job[];

  constructor(
    private readonly findings: Findings,
    private readonly wishes: Wishes,
    private readonly project: Config,
  ) {
    const { named, found, roots } = findings;
    for (const pattern of project.exclude ?? [])
      for (const file of scriptsMatching(pattern, project.folder!)) found.delete(file);
    this.root = folderAround([...roots, ...named].filter(statOf));
    const outDir = wishes.outDir ?? (project.outDir && pathIn(project, project.outDir));
    const elsewhere = outDir && roots.length > 0 ? scriptsUnder(path.resolve(outDir)) : [];
    this.existing = [...new Set([...found.keys(), ...elsewhere])].filter(
      (file) => OUTPUT.test(file) && !DECLARATIONS.test(file),
    );
    this.records = this.existing.flatMap((file) => recordedJob(file) ?? []).filter(isStillWanted);
  }

  plan(): Inputs {
    const { named, found, roots, problems } = this.findings;
    const sources = new Set([...named, ...[...found.keys()].filter(isSource)]);
    const jobs = [...sources].flatMap((source) => this.jobsOf(source));
    const taken = new Set(jobs.map(({ output }) => output));
    return {
      // The others were made by another command, and must not go stale for that.
      jobs: [...jobs, ...this.records.filter(({ output }) => !taken.has(output))],
      searched: this.searched,
      orphans: this.existing.flatMap((file) => (taken.has(file) ? [] : (orphanAt(file) ?? []))),
      roots,
      problems: [...this.project.problems, ...problems],
    };
  }

  private jobsOf(source: string): Job[] {
    const { options, emit, outDir, keepsRecords } = this.wishes;
    const own = configFor(source, this.disk);
    const place = outDir
      ? moved(outputPathFor(source), this.root, path.resolve(outDir))
      : placeFor(source, own);
    const outputs = outputsAt(place, source, emit ?? own.emit, this.findings.found.get(source));
    if (this.findings.named.has(source) || options.functions)
      return outputs.map((output) => ({ source, output, options }));

    const isAsked =
      selectionFor(source, own) !== undefined || mayRequestDerivatives(readText(source) ?? "");
    const isPlacedByHand =
      keepsRecords &&
      !(outDir ?? own.outDir) &&
      this.records.some(
        (it) => it.source === source && path.dirname(it.output) !== path.dirname(place),
      );
    return outputs.flatMap((output): Job[] => {
      const earlier = recordedJob(output);
      if (earlier?.source !== source) {
        if (!isAsked || isPlacedByHand) return [];
        this.searched.add(source);
        return [{ source, output, options }];
      }
      // Its output must not go stale unnoticed, whether it came from --function or a tag now gone.
      const { functions, wrt, modes } = earlier.options;
      const kept = keepsRecords ? earlier.options : isAsked ? {} : { functions, wrt, modes };
      return [{ source, output, options: overridden(kept, options) }];
    });
  }
}

/** What `patterns` name, or with none, what the tsconfig among the options lists. */
export function findInputs(patterns: readonly string[], wishes: Wishes): Inputs {
  const { project } = wishes.options;
  const findings = new Findings(project);
  findings.addArguments(patterns);
  if (patterns.length === 0 && project !== undefined) findings.searchProject(project);
  return new Planner(findings, wishes, configFor(path.resolve("package.json"))).plan();
}

/** The folder of the nearest package.json at or above `folder`. */
export function packageAround(folder: string): string | undefined {
  return foldersAbove(path.resolve(folder, "package.json")).find((candidate) =>
    isFile(path.join(candidate, "package.json")),
  );
}

/** What the configuration that governs `folder` names; by default, all of the package there. */
export function projectInputs(folder: string, wishes: Wishes): Inputs {
  const project = configFor(path.resolve(folder, "package.json"));
  const { include, select = {} } = project;
  const tsconfig = standingOptions(project).project;
  const findings = new Findings(tsconfig);
  if (!include && tsconfig) findings.searchProject(tsconfig);
  else if (!include) findings.search(".", packageAround(folder) ?? folder);
  for (const pattern of [...(include ?? []), ...Object.keys(select)])
    findings.search(pattern, project.folder!);
  return new Planner(findings, { ...wishes, keepsRecords: true }, project).plan();
}
