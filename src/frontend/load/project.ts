// Loads input files as `SourceProgram`s. Inputs under one tsconfig share one TypeScript program.
import path from "node:path";
import type { ts } from "ts-morph";
import type { Diagnostic } from "../../diagnostics.js";
import { Disk, MAX_FILE_BYTES } from "../../files/disk.js";
import type { Entry, Observations } from "../../files/disk.js";
import type { Job } from "../../files/job.js";
import { DECLARATIONS, isInstalled, OUTPUT, PACKAGE_ROOT } from "../../files/paths.js";
import { Tsconfigs } from "../../files/tsconfigs.js";
import type { Tsconfig } from "../../files/tsconfigs.js";
import { Packages } from "../packages/packages.js";
import { spanOf } from "../syntax/spans.js";
import { isLib, RecordingHost } from "./host.js";
import type { SourceProgram } from "./source.js";
import { importFormat, Specifiers } from "./specifiers.js";
import { syntaxErrors } from "./syntax-errors.js";
import { bindingOptions, observingHost, tsconfigErrors, userOptions } from "./tsconfig.js";

const PRELUDE = path.join(PACKAGE_ROOT, "src/frontend/builtins/prelude.ts");

const TRANSPILED = path.join(PACKAGE_ROOT, "src/frontend/builtins/transpiled.ts");

export interface LoadedSource {
  /** Absent after an error. */
  readonly source?: SourceProgram;
  readonly diagnostics: readonly Diagnostic[];
  /** The entry, the files of rules, and those of the user's files that they import, directly or not. */
  readonly ownFiles: readonly ts.SourceFile[];
  /** Every path that was consulted for this input. Whoever loads more for it adds to this. */
  readonly observations: Observations;
  /** Why a line of the generated module is an import that would not lead to its file, if it is. */
  readonly faultOfImport?: (line: string) => Diagnostic | undefined;
}

const UNLOADABLE: Record<
  Exclude<Entry["kind"], "file"> | "misnamed" | "too deep",
  [string, string]
> = {
  absent: ["does not exist", "Check the path."],
  folder: ["is a folder", "Name a source file."],
  unreadable: ["cannot be read", "Check its permissions."],
  "too large": [
    `is larger than the limit of ${MAX_FILE_BYTES / 2 ** 20} MiB`,
    "Split it, or read large data at run time and pass it as a parameter.",
  ],
  misnamed: ["has a backslash in its path, which TypeScript takes for a separator", "Rename it."],
  "too deep": ["is nested too deeply to parse", "Name some intermediate results."],
};

function unloadable(why: keyof typeof UNLOADABLE, importedAt?: ts.Node): Diagnostic {
  const [predicate, hint] = UNLOADABLE[why];
  const message = `The ${importedAt ? "imported file" : "file"} ${predicate}.`;
  return { category: "invalid", message, hint, at: importedAt && spanOf(importedAt) };
}

function rootsOf({ source, rules = [] }: Job): string[] {
  return [source, ...rules];
}

/** The inputs that one tsconfig governs, in one program. */
class Group {
  private readonly options: ts.CompilerOptions;
  private readonly host: RecordingHost;
  private readonly program: ts.Program;
  /** The prelude, global declarations and all else that no input imports. */
  private readonly ambient: readonly string[];

  constructor(
    private readonly disk: Disk,
    private readonly tsconfig: Tsconfig | undefined,
    entries: readonly string[],
  ) {
    const listed = tsconfig?.listed() ?? [];
    const globals = listed.filter((file) => DECLARATIONS.test(file) && !OUTPUT.test(file));
    this.options = userOptions(tsconfig);
    this.host = new RecordingHost(disk, bindingOptions(this.options));
    this.program = this.host.createProgram([PRELUDE, TRANSPILED, ...globals, ...entries]);
    const imported = this.reachableFrom(entries);
    this.ambient = this.program
      .getSourceFiles()
      .filter(({ fileName }) => !isLib(fileName))
      .map(({ fileName }) => path.resolve(fileName))
      .filter((file) => !imported.has(file));
  }

  load(job: Job, observations: Observations): LoadedSource {
    const { program, host, disk, options } = this;
    const roots = rootsOf(job);
    for (const [file, state] of host.shared) observations.set(file, state);
    for (const file of this.reachableFrom([...roots, ...this.ambient])) {
      disk.read(file, observations);
      for (const [probed, state] of host.importsOf(file).flatMap((i) => [...i.observations])) {
        observations.set(probed, state);
      }
    }

    const entry = program.getSourceFile(job.source);
    if (!entry) return { diagnostics: [unloadable("too deep")], ownFiles: [], observations };
    const prelude = program.getSourceFile(PRELUDE);
    if (!prelude) throw new Error(`${PRELUDE} is missing from the installation.`);
    const ownFiles = [...this.reachableFrom(roots)]
      .filter((file) => roots.includes(file) || !(isInstalled(file) || OUTPUT.test(file)))
      .flatMap((file) => program.getSourceFile(file) ?? []);
    const diagnostics = ownFiles.flatMap((file) => this.errorsIn(file));
    if (diagnostics.length > 0) return { diagnostics, ownFiles, observations };

    const files = observingHost(disk, observations);
    const imports = host.importsOf(job.source).map(({ literal }) => literal.text);
    const specifiers = new Specifiers(job.output, imports, this.tsconfig && options, files);
    const source: SourceProgram = {
      program,
      checker: program.getTypeChecker(),
      entry,
      ruleFiles: (job.rules ?? []).flatMap((file) => program.getSourceFile(file) ?? []),
      prelude,
      transpiled: program.getSourceFile(TRANSPILED)!,
      packages: new Packages(files, (file) => importFormat(options, file, files)),
      noUncheckedIndexedAccess: options.noUncheckedIndexedAccess ?? false,
      strictNullChecks: options.strictNullChecks ?? options.strict ?? false,
      specifierFor: (file) => specifiers.of(file.fileName),
    };
    const faultOfImport = (line: string): Diagnostic | undefined => specifiers.faultOf(line);
    return { source, diagnostics, ownFiles, observations, faultOfImport };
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
): (job: Job, observations?: Observations) => LoadedSource {
  const tsconfigs = new Tsconfigs(disk);
  const entries = new Map<Tsconfig | undefined, string[]>();
  const groups = new Map<Tsconfig | undefined, Group>();
  for (const job of jobs.filter(({ source }) => disk.read(source).kind === "file")) {
    const tsconfig = tsconfigs.governing(job.source, job.options.project);
    entries.set(tsconfig, [...(entries.get(tsconfig) ?? []), ...rootsOf(job)]);
  }
  return (job, observations = new Map()) => {
    const failed = (...diagnostics: Diagnostic[]): LoadedSource => {
      return { diagnostics, ownFiles: [], observations };
    };
    const { kind } = disk.read(job.source, observations);
    if (kind !== "file") return failed(unloadable(kind));
    if (path.sep === "/" && job.source.includes("\\")) return failed(unloadable("misnamed"));
    const tsconfig = tsconfigs.governing(job.source, job.options.project, observations);
    const errors = tsconfig ? tsconfigErrors(tsconfig, disk) : [];
    if (errors.length > 0) return failed(...errors);
    let group = groups.get(tsconfig);
    if (!group)
      groups.set(tsconfig, (group = new Group(disk, tsconfig, entries.get(tsconfig) ?? [])));
    return group.load(job, observations);
  };
}
