// Loads input files as `SourceProgram`s. Inputs under one tsconfig share one TypeScript program.
import path from "node:path";
import type { ts } from "ts-morph";
import type { Diagnostic } from "../../diagnostics.js";
import { Disk, MAX_FILE_BYTES } from "../../files/disk.js";
import type { Observations } from "../../files/disk.js";
import type { Job } from "../../files/header.js";
import { isInstalled, OUTPUT, PACKAGE_ROOT } from "../../files/paths.js";
import type { Entry } from "../../files/disk.js";
import { Packages } from "../packages/packages.js";
import { spanOf } from "../syntax/spans.js";
import { isLib, RecordingHost } from "./host.js";
import type { SourceProgram } from "./source.js";
import { importFormat, importStyle, relativeSpecifier } from "./specifiers.js";
import { syntaxErrors } from "./syntax-errors.js";
import { bindingOptions, observingHost, Tsconfigs } from "./tsconfig.js";
import type { Tsconfig } from "./tsconfig.js";

const PRELUDE = path.join(PACKAGE_ROOT, "src/frontend/builtins/prelude.ts");

const TRANSPILED = path.join(PACKAGE_ROOT, "src/frontend/builtins/transpiled.ts");

export interface LoadedSource {
  /** Absent after an error. */
  readonly source?: SourceProgram;
  readonly diagnostics: readonly Diagnostic[];
  /** The entry and those of the user's files that it imports, directly or not. */
  readonly ownFiles: readonly ts.SourceFile[];
  /** Every path that was consulted for this input. Whoever loads more for it adds to this. */
  readonly observations: Observations;
}

const UNLOADABLE: Record<Exclude<Entry["kind"], "file"> | "too deep", [string, string]> = {
  absent: ["does not exist", "Check the path."],
  folder: ["is a folder", "Name a source file."],
  unreadable: ["cannot be read", "Check its permissions."],
  "too large": [
    `is larger than the limit of ${MAX_FILE_BYTES / 2 ** 20} MiB`,
    "Split it, or read large data at run time and pass it as a parameter.",
  ],
  "too deep": ["is nested too deeply to parse", "Name some intermediate results."],
};

function unloadable(why: keyof typeof UNLOADABLE, importedAt?: ts.Node): Diagnostic {
  const [predicate, hint] = UNLOADABLE[why];
  const message = `The ${importedAt ? "imported file" : "file"} ${predicate}.`;
  return { category: "invalid", message, hint, at: importedAt && spanOf(importedAt) };
}

/** The inputs that one tsconfig governs, in one program. */
class Group {
  private readonly host: RecordingHost;
  private readonly program: ts.Program;
  /** The prelude, global declarations and all else that no input imports. */
  private readonly ambient: readonly string[];

  constructor(
    private readonly disk: Disk,
    private readonly config: Tsconfig,
    entries: readonly string[],
  ) {
    const globals = [...config.files].filter((file) => /\.d\.[cm]?ts$/.test(file));
    this.host = new RecordingHost(disk, bindingOptions(config.options));
    this.program = this.host.createProgram([PRELUDE, TRANSPILED, ...globals, ...entries]);
    const imported = this.reachableFrom(entries);
    this.ambient = this.program
      .getSourceFiles()
      .filter(({ fileName }) => !isLib(fileName))
      .map(({ fileName }) => path.resolve(fileName))
      .filter((file) => !imported.has(file));
  }

  load(job: Job, observations: Observations): LoadedSource {
    const { program, host, disk, config } = this;
    for (const [file, state] of host.shared) observations.set(file, state);
    for (const file of this.reachableFrom([job.source, ...this.ambient])) {
      disk.read(file, observations);
      for (const [probed, state] of host.importsOf(file).flatMap((i) => [...i.observations])) {
        observations.set(probed, state);
      }
    }

    const entry = program.getSourceFile(job.source);
    if (!entry) return { diagnostics: [unloadable("too deep")], ownFiles: [], observations };
    const prelude = program.getSourceFile(PRELUDE);
    if (!prelude) throw new Error(`${PRELUDE} is missing from the installation.`);
    const ownFiles = [...this.reachableFrom([job.source])]
      .filter((file) => file === job.source || !(isInstalled(file) || OUTPUT.test(file)))
      .flatMap((file) => program.getSourceFile(file) ?? []);
    const diagnostics = ownFiles.flatMap((file) => this.errorsIn(file));
    if (diagnostics.length > 0) return { diagnostics, ownFiles, observations };

    const specifiers = host.importsOf(job.source).map(({ literal }) => literal.text);
    const style = importStyle(
      config.options,
      job.output,
      specifiers,
      observingHost(disk, observations),
    );
    const source: SourceProgram = {
      program,
      checker: program.getTypeChecker(),
      entry,
      prelude,
      transpiled: program.getSourceFile(TRANSPILED)!,
      packages: new Packages(observingHost(disk, observations), (file) =>
        importFormat(config.options, file, observingHost(disk, observations)),
      ),
      noUncheckedIndexedAccess: config.options.noUncheckedIndexedAccess ?? false,
      strictNullChecks: config.options.strictNullChecks ?? config.options.strict ?? false,
      specifierFor: (file) => relativeSpecifier(job.output, file.fileName, style),
    };
    return { source, diagnostics, ownFiles, observations };
  }

  private reachableFrom(roots: readonly string[]): Set<string> {
    const reached = new Set(roots);
    for (const file of reached) {
      for (const { result, behind } of this.host.importsOf(file)) {
        if (behind) reached.add(behind);
        if (result.resolvedModule)
          reached.add(path.resolve(result.resolvedModule.resolvedFileName));
      }
    }
    return reached;
  }

  /** An import that resolves to nothing is no error: it matters only if the function uses it. */
  private errorsIn(file: ts.SourceFile): Diagnostic[] {
    const imports = this.host.importsOf(file.fileName).flatMap(({ literal, result }) => {
      if (!result.resolvedModule) return [];
      const target = path.resolve(result.resolvedModule.resolvedFileName);
      const why = this.host.tooDeep.has(target) ? "too deep" : this.disk.read(target).kind;
      return why === "file" ? [] : [unloadable(why, literal)];
    });
    return [...syntaxErrors(this.program, file), ...imports];
  }
}

/** Prepares to load any of `jobs`. A program is built when the first of its inputs is loaded. */
export function sourceLoader(
  jobs: readonly Job[],
  disk: Disk = new Disk(),
): (job: Job) => LoadedSource {
  const tsconfigs = new Tsconfigs(disk);
  const entries = new Map<Tsconfig, string[]>();
  const groups = new Map<Tsconfig, Group>();
  for (const { source, options } of jobs.filter((job) => disk.read(job.source).kind === "file")) {
    const config = tsconfigs.find(source, options.project, new Map());
    entries.set(config, [...(entries.get(config) ?? []), source]);
  }
  return (job) => {
    const observations: Observations = new Map();
    const { kind } = disk.read(job.source, observations);
    if (kind !== "file") return { diagnostics: [unloadable(kind)], ownFiles: [], observations };
    const config = tsconfigs.find(job.source, job.options.project, observations);
    const { diagnostics } = config;
    if (diagnostics.length > 0) return { diagnostics, ownFiles: [], observations };
    let group = groups.get(config);
    if (!group) groups.set(config, (group = new Group(disk, config, entries.get(config) ?? [])));
    return group.load(job, observations);
  };
}
