// Finds the tsconfig that governs a source file, and derives the options to bind it with.
import path from "node:path";
import { ts } from "ts-morph";
import type { Diagnostic } from "../../diagnostics.js";
import { decode } from "../../files/decode.js";
import { holdsFile } from "../../files/disk.js";
import type { Disk, Observations } from "../../files/disk.js";
import { tsconfigsAbove } from "../../files/paths.js";
import { fromTypeScript } from "./syntax-errors.js";

export interface Tsconfig {
  /** As the user wrote them. */
  readonly options: ts.CompilerOptions;
  readonly files: ReadonlySet<string>;
  readonly references: readonly string[];
  readonly diagnostics: readonly Diagnostic[];
  readonly observations: Observations;
}

/** Reads through `disk` and notes every path in `seen`. */
export function observingHost(disk: Disk, seen: Observations): ts.ModuleResolutionHost {
  return {
    fileExists: (file) => holdsFile(disk.read(file, seen).kind),
    directoryExists: (folder) => disk.read(folder, seen).kind === "folder",
    readFile(file) {
      const entry = disk.read(file, seen);
      return entry.kind === "file" ? decode(entry.bytes) : undefined;
    },
    realpath: (file) => ts.sys.realpath?.(file) ?? file,
  };
}

const NO_TSCONFIG: Tsconfig = {
  options: { module: ts.ModuleKind.NodeNext },
  files: new Set(),
  references: [],
  diagnostics: [],
  observations: new Map(),
};

/** Broken JSON and a missing `extends` matter. Unknown options may be those of a newer TypeScript. */
function hidesSettings({ code }: ts.Diagnostic): boolean {
  return code < 2000 || [5083, 5092, 6053, 18000].includes(code);
}

function parseTsconfig(file: string, disk: Disk): Tsconfig {
  const observations: Observations = new Map();
  const errors: ts.Diagnostic[] = [];
  const parsed = ts.getParsedCommandLineOfConfigFile(file, undefined, {
    ...observingHost(disk, observations),
    useCaseSensitiveFileNames: ts.sys.useCaseSensitiveFileNames,
    readDirectory: (...query) => ts.sys.readDirectory(...query),
    getCurrentDirectory: () => process.cwd(),
    onUnRecoverableConfigFileDiagnostic: (error) => errors.push(error),
  });
  if (parsed) errors.push(...ts.getConfigFileParsingDiagnostics(parsed).filter(hidesSettings));
  return {
    options: parsed?.options ?? {},
    files: new Set(parsed?.fileNames.map((name) => path.resolve(name))),
    references: parsed?.projectReferences?.map(ts.resolveProjectReferencePath) ?? [],
    diagnostics: errors.map(fromTypeScript),
    observations,
  };
}

/** Parses each tsconfig once, so that files under the same one can share a program. */
export class Tsconfigs {
  private readonly parsed = new Map<string, Tsconfig>();

  constructor(private readonly disk: Disk) {}

  /** `project` or the nearest tsconfig, or else the one of its references that lists `source`. */
  find(source: string, project: string | undefined, seen: Observations): Tsconfig {
    const nearest =
      project ?? tsconfigsAbove(source).find((file) => holdsFile(this.disk.read(file, seen).kind));
    if (nearest === undefined) return NO_TSCONFIG;
    const pending = new Set([nearest]);
    for (const file of pending) {
      const config = this.parse(file);
      for (const [observed, state] of config.observations) seen.set(observed, state);
      if (config.files.has(source)) return config;
      for (const reference of config.references) pending.add(path.resolve(reference));
    }
    return this.parse(nearest);
  }

  private parse(file: string): Tsconfig {
    let config = this.parsed.get(file);
    if (!config) this.parsed.set(file, (config = parseTsconfig(file, this.disk)));
    return config;
  }
}

/** The user's way of finding modules, with one fixed way of inferring types. */
export function bindingOptions(user: ts.CompilerOptions): ts.CompilerOptions {
  return {
    ...user,
    target: ts.ScriptTarget.ESNext,
    useDefineForClassFields:
      user.useDefineForClassFields ?? (user.target ?? Infinity) >= ts.ScriptTarget.ES2022,
    lib: user.lib ? [...user.lib, "lib.es2023.d.ts"] : ["lib.esnext.d.ts", "lib.dom.d.ts"],
    noLib: false,
    noResolve: false,
    libReplacement: false,
    strict: true,
    strictNullChecks: true,
    // Without it, `const list = []` would be an array of `never`.
    noImplicitAny: true,
    // `a[i]` is a number to the front end; the setting only changes what is emitted.
    noUncheckedIndexedAccess: false,
    // A union must print the same whichever other files share the program.
    stableTypeOrdering: true,
    // Inputs that share a program must not share a global scope.
    moduleDetection: ts.ModuleDetectionKind.Force,
    allowJs: true,
    jsx: user.jsx ?? ts.JsxEmit.Preserve,
    noEmit: true,
  };
}
