// The packages that one generated module reaches into: their values, how generated code can get at
// those at run time, and who is to be credited.
import { ts } from "ts-morph";
import { isInstalled } from "../../files/paths.js";
import { attempt, isObject } from "./objects.js";
import { Realm } from "./realm.js";
import type { Module } from "./realm.js";
import { manifestOf } from "./resolve.js";
import type { Format } from "./resolve.js";

/** An import, and the properties that lead on from it. */
export interface Path {
  readonly from: string;
  readonly exported: string;
  readonly keys: readonly string[];
}

const MAX_PATH_LENGTH = 4;

export class Packages {
  /** Why each specifier that failed could not be loaded. */
  readonly failures = new Map<string, string>();
  private readonly credited = new Set<string>();
  private loaded?: Realm;
  private readonly paths = new Map<unknown, Path>();
  private readonly checkers = new Map<ts.SourceFile, ts.TypeChecker>();

  constructor(
    readonly host: ts.ModuleResolutionHost,
    readonly formatOf: (file: string) => Format,
  ) {}

  get realm(): Realm {
    return (this.loaded ??= new Realm(this.host));
  }

  moduleOf(node: ts.Node): Module | undefined {
    const file = node.getSourceFile();
    const module = this.loaded?.modules.get(file.fileName);
    return module?.file === file ? module : undefined;
  }

  /**
   * What `importer` gets by importing `exported` from `specifier`: a property of `holder` or,
   * without a key, the holder itself. Generated code imports the same from `from`.
   */
  import(
    importer: string,
    specifier: string,
    { from, exported }: Omit<Path, "keys">,
  ): { holder: unknown; key?: string } | undefined {
    const { realm } = this;
    const format = this.formatOf(importer);
    let module: Module;
    try {
      module = realm.sandbox.limited(() => realm.load(specifier, importer, format));
    } catch (error) {
      this.failures.set(specifier, String(attempt(() => (error as Error).message)).split("\n")[0]);
      return undefined;
    }
    const { exports } = module.holder;
    if (exports === realm.sandbox.tools.native) return undefined;
    const marked = Object(exports) as { __esModule?: unknown; default?: unknown };
    // Node ignores the mark of a transpiled module, and every other loader honours it.
    const isMarked = format !== "import" && marked.__esModule && "default" in marked;
    const isWhole = exported === "default" && !module.links && !isMarked;
    this.addPaths(exports, { from, exported: isWhole ? "default" : "*", keys: [] });
    return isWhole || exported === "*" ? { holder: exports } : { holder: exports, key: exported };
  }

  pathTo(value: unknown): Path | undefined {
    return this.paths.get(value);
  }

  /** The path to an ES module's variable, which generated code can only read through an export. */
  pathToVariable(module: Module, local: string): Path | undefined {
    for (const [namespace, owner] of this.realm.namespaces) {
      const path = this.paths.get(namespace);
      for (const key of path ? Object.keys(namespace as object) : []) {
        const origin = this.realm.originOfExport(owner, key);
        if ("local" in origin && origin.module === module && origin.local === local)
          return extend(path!, key);
      }
    }
    return undefined;
  }

  private addPaths(root: unknown, path: Path): void {
    const { builtIns, tools } = this.realm.sandbox;
    const pending: [unknown, Path][] = [[root, path]];
    for (const [value, own] of pending) {
      if (!isObject(value) || builtIns.has(value) || value === tools.native) continue;
      if (this.paths.has(value)) continue;
      this.paths.set(value, own);
      if (own.keys.length >= MAX_PATH_LENGTH || ArrayBuffer.isView(value)) continue;
      const isExports = value === root || this.realm.namespaces.has(value) || "__esModule" in value;
      for (const [key, { value: part, get }] of Object.entries(
        Object.getOwnPropertyDescriptors(value),
      ))
        pending.push([get && isExports ? attempt(() => get.call(value)) : part, extend(own, key)]);
    }
  }

  /** It only binds names: types in a package's code come from specialisation alone. */
  checkerOf(file: ts.SourceFile): ts.TypeChecker {
    if (!this.checkers.has(file)) {
      const options = { allowJs: true, noLib: true, noResolve: true, types: [] };
      const host: ts.CompilerHost = {
        getSourceFile: () => file,
        fileExists: () => false,
        readFile: () => undefined,
        writeFile: () => undefined,
        getDefaultLibFileName: () => "",
        getCurrentDirectory: () => "/",
        getCanonicalFileName: (name) => name,
        useCaseSensitiveFileNames: () => true,
        getNewLine: () => "\n",
      };
      this.checkers.set(file, ts.createProgram([file.fileName], options, host).getTypeChecker());
    }
    return this.checkers.get(file)!;
  }

  /** Notes that the generated module holds code from `file`, which need not be a package's. */
  credit(file: string): void {
    if (this.loaded?.modules.has(file) || isInstalled(file)) this.credited.add(file);
  }

  /** A line for each package that was credited, but for the one that `source` belongs to. */
  credits(source: string): string[] {
    const own = this.credited.size > 0 ? manifestOf(this.host, source)?.name : undefined;
    const lines = [...this.credited].flatMap((file) => {
      const { name, version, license } = manifestOf(this.host, file) ?? {};
      const terms = typeof license === "object" ? license?.type : license;
      const line = `Contains code derived from ${[name, version].join(" ").trim()} (${terms ? `licence: ${terms}` : "no licence stated"}).`;
      return name && name !== own ? [line.replace(/[\p{Cc}\u2028\u2029]/gu, " ")] : [];
    });
    return [...new Set(lines)].sort();
  }
}

/** A property of a namespace is better imported by its name. */
export const extend = (path: Path, key: string): Path =>
  path.exported === "*" ? { ...path, exported: key } : { ...path, keys: [...path.keys, key] };
