// The compiler host: parses files, resolves imports, and remembers what each of those consulted.
import path from "node:path";
import { Project, ts } from "ts-morph";
import { decode } from "../../files/decode.js";
import type { Disk, Observations } from "../../files/disk.js";
import { isInstalled, OUTPUT_SPECIFIER, PACKAGE_ROOT } from "../../files/paths.js";
import { observingHost } from "./tsconfig.js";

export interface Resolution {
  readonly result: ts.ResolvedModuleWithFailedLookupLocations;
  readonly observations: Observations;
}

export interface Import extends Resolution {
  readonly literal: ts.StringLiteralLike;
  /** For a generated module, its source, from which derivatives of its functions are made. */
  readonly behind?: string;
}

/** Where ts-morph keeps the standard declarations, in memory. */
const LIB_FOLDER = "/node_modules/typescript/lib";
const parsedLibs = new Map<string, ts.SourceFile | undefined>();
/** The typings of packages, which are large, and which a watcher would parse on every save. */
const parsedTypings = new Map<string, { key: string; parsed: ts.SourceFile }>();
let libHost: ts.ModuleResolutionHost | undefined;

/** The solvers are differentiated from their TypeScript, which keeps its types and tags. */
const SOLVERS: Resolution = {
  result: {
    resolvedModule: {
      resolvedFileName: path.join(PACKAGE_ROOT, "src/solvers/index.ts"),
      extension: ts.Extension.Ts,
      isExternalLibraryImport: true,
    },
  },
  observations: new Map(),
};

export function isLib(file: string): boolean {
  return file.startsWith(`${LIB_FOLDER}/lib.`);
}

/** Parsed once for the life of the process. */
function parseLib(file: string): ts.SourceFile | undefined {
  if (!parsedLibs.has(file)) {
    libHost ??= new Project({ useInMemoryFileSystem: true }).getModuleResolutionHost();
    const text = libHost.readFile(file);
    const settings = {
      languageVersion: ts.ScriptTarget.ESNext,
      jsDocParsingMode: ts.JSDocParsingMode.ParseNone,
    };
    parsedLibs.set(
      file,
      text === undefined ? undefined : ts.createSourceFile(file, text, settings),
    );
  }
  return parsedLibs.get(file);
}

export class RecordingHost {
  /** What was consulted for the program as a whole, such as `package.json` and `types`. */
  readonly shared: Observations = new Map();
  /** Files so deeply nested that parsing them overflowed the stack. */
  readonly tooDeep = new Set<string>();
  private readonly imports = new Map<string, Import[]>();
  private readonly resolutions = new Map<string, Resolution>();

  constructor(
    private readonly disk: Disk,
    private readonly options: ts.CompilerOptions,
  ) {}

  createProgram(rootNames: readonly string[]): ts.Program {
    const host: ts.CompilerHost = {
      ...observingHost(this.disk, this.shared),
      getSourceFile: (file, settings) =>
        isLib(file) ? parseLib(file) : this.parse(file, settings),
      resolveModuleNameLiterals: (literals, from, _reference, _options, file) => {
        const imports = literals.map((literal) => {
          const mode = ts.getModeForUsageLocation(file, literal, this.options);
          const stem = literal.text.replace(OUTPUT_SPECIFIER, ".$1js");
          const source = stem === literal.text ? undefined : this.resolve(stem, from, mode);
          const behind = source?.result.resolvedModule?.resolvedFileName;
          return {
            literal,
            ...this.resolve(literal.text, from, mode),
            behind: behind && path.resolve(behind),
          };
        });
        this.imports.set(path.resolve(from), imports);
        return imports.map(({ result }) => result);
      },
      // Only JavaScript files take types from comments.
      jsDocParsingMode: ts.JSDocParsingMode.ParseForTypeInfo,
      getDirectories: (folder) => ts.sys.getDirectories(folder),
      getDefaultLibLocation: () => LIB_FOLDER,
      getDefaultLibFileName: () => `${LIB_FOLDER}/lib.d.ts`,
      getCurrentDirectory: () => process.cwd(),
      getCanonicalFileName: (file) =>
        ts.sys.useCaseSensitiveFileNames ? file : file.toLowerCase(),
      useCaseSensitiveFileNames: () => ts.sys.useCaseSensitiveFileNames,
      getNewLine: () => "\n",
      writeFile: () => undefined,
    };
    const program = ts.createProgram({ rootNames, options: this.options, host });
    const missing = [...this.imports.values()]
      .flat()
      .flatMap(({ behind }) =>
        behind && !program.getSourceFile(behind) && !rootNames.includes(behind) ? [behind] : [],
      );
    return missing.length > 0 ? this.createProgram([...rootNames, ...missing]) : program;
  }

  importsOf(file: string): readonly Import[] {
    return this.imports.get(path.resolve(file)) ?? [];
  }

  private parse(
    file: string,
    settings: ts.ScriptTarget | ts.CreateSourceFileOptions,
  ): ts.SourceFile | undefined {
    const entry = this.disk.read(file);
    if (entry.kind !== "file") return undefined;
    const parse = (): ts.SourceFile =>
      ts.createSourceFile(file, decode(entry.bytes), settings, true);
    try {
      if (!isInstalled(file) || !/\.d\.[cm]?ts$/.test(file)) return parse();
      const format = typeof settings === "object" && settings.impliedNodeFormat;
      const key = JSON.stringify([entry.hash, format, this.options]);
      if (parsedTypings.get(file)?.key !== key) parsedTypings.set(file, { key, parsed: parse() });
      return parsedTypings.get(file)!.parsed;
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      this.tooDeep.add(path.resolve(file));
      return undefined;
    }
  }

  /** Falls back on a bundler's lenient rules: a badly spelt import is for `tsc` to report. */
  private resolve(specifier: string, from: string, mode: ts.ResolutionMode): Resolution {
    if (specifier === "adgen/solvers") return SOLVERS;
    const key = JSON.stringify([specifier, path.dirname(from), mode]);
    let resolution = this.resolutions.get(key);
    if (!resolution) {
      const observations: Observations = new Map();
      const host = observingHost(this.disk, observations);
      const attempt = (options: ts.CompilerOptions): Resolution["result"] =>
        ts.resolveModuleName(specifier, from, options, host, undefined, undefined, mode);
      let result = attempt(this.options);
      if (!result.resolvedModule) {
        result = attempt({ ...this.options, moduleResolution: ts.ModuleResolutionKind.Bundler });
      }
      this.resolutions.set(key, (resolution = { result, observations }));
    }
    return resolution;
  }
}
