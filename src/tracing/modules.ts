// The modules of a traced program, found and read as Node would, through the compiler's own view of the disk.
import { isBuiltin } from "node:module";
import path from "node:path";
import type { Loader, Plugin } from "esbuild";
import { ts } from "ts-morph";
import { foldersAbove, PACKAGE_ROOT, relativePath } from "../files/paths.js";
import type { SourceProgram } from "../frontend/load/source.js";
import { manifestOf, resolveScript } from "../frontend/packages/resolve.js";
import type { OwnFiles } from "./own-files.js";
import type { ExportRule } from "./rules.js";
import { shippedRule } from "./shipped-rules.js";

export interface Module {
  /** Its name in the bundle and in messages, which holds no path of the machine. */
  readonly label: string;
  /** Absent for one that adgen makes up. */
  readonly file?: string;
  readonly text?: string;
  /** What the specifiers in a made-up module stand for. */
  readonly imports?: Readonly<Record<string, Module>>;
  /** Whether it may be left out where nothing of it is used. */
  readonly isPure?: boolean;
}

const NAMESPACE = "traced";
const LOADERS: Record<string, Loader> = {
  ".json": "json",
  ".jsx": "jsx",
  ".ts": "ts",
  ".mts": "ts",
  ".cts": "ts",
  ".tsx": "tsx",
};

/** A mark on a label by which the bundler imports CommonJS as Node does. */
const AS_NODE = "#.mjs";

const AS_IN_NODE = { moduleResolution: ts.ModuleResolutionKind.NodeNext };

export const labelIn = (source: string): string =>
  source.replace(`${NAMESPACE}:`, "").replace(AS_NODE, "");

export class Modules {
  readonly byLabel = new Map<string, Module>();
  private readonly packages: SourceProgram["packages"];
  /** The labels of the user's files start from here. */
  private readonly folder: string;
  private readonly ownByPath: Map<string, ts.SourceFile>;
  private readonly formats = ts.createModuleResolutionCache("/", (name) => name);
  private readonly manifests = new Map<string, ReturnType<typeof manifestOf>>();
  private readonly ruled: Map<string | undefined, ExportRule[]> = new Map();

  constructor(
    { packages, entry }: SourceProgram,
    private readonly files: OwnFiles,
    private readonly textOf: (file: ts.SourceFile) => string,
    rules: readonly ExportRule[],
  ) {
    this.packages = packages;
    this.folder = path.dirname(entry.fileName);
    this.ownByPath = new Map(files.all.map((file) => [file.fileName, file]));
    for (const rule of rules)
      for (const format of ["import", "require"] as const) {
        const file = resolveScript(this.packages.host, rule.specifier, rule.importer, format);
        this.ruled.set(file, [...new Set([...(this.ruled.get(file) ?? []), rule])]);
      }
  }

  own(file: ts.SourceFile): Module {
    return {
      label: relativePath(this.folder, file.fileName),
      file: file.fileName,
      text: this.textOf(file),
    };
  }

  manifest(file: string): ReturnType<typeof manifestOf> {
    const folder = path.dirname(file);
    if (!this.manifests.has(folder))
      this.manifests.set(folder, manifestOf(this.packages.host, file));
    return this.manifests.get(folder);
  }

  /** A file that is not one of the user's sources. */
  installed(file: string): Module {
    const { name, version, sideEffects } = (this.manifest(file) ?? {}) as {
      name?: string;
      version?: string;
      sideEffects?: unknown;
    };
    const root = foldersAbove(file).findLast(
      (it) => this.manifest(path.join(it, "_"))?.name === name,
    );
    const label =
      name && root
        ? `${name}${version ? `@${version}` : ""}/${path.relative(root, file).replaceAll(path.sep, "/")}`
        : relativePath(this.folder, file);
    const lacksEffects =
      sideEffects === false ||
      (Array.isArray(sideEffects) && !sideEffects.some((it) => mayMatch(String(it), file)));
    return { label, file, isPure: lacksEffects };
  }

  /** What an import gives; nothing for one that is left to run time. */
  find(specifier: string, importer: string, isRequire: boolean): Module | undefined {
    const source = this.ownByPath.get(importer);
    const own = source && this.files.imported(source, specifier);
    if (own) return this.own(own);
    if (isBuiltin(specifier)) return undefined;
    const [, part] = /^adgen\/(runtime|solvers)$/.exec(specifier) ?? [];
    if (part) {
      const real = this.installed(path.join(PACKAGE_ROOT, "src", part, "index.ts"));
      const text = 'export * from "real"; export const stopGradient = $$stopGradient;';
      return part === "runtime" ? { label: specifier, text, imports: { real } } : real;
    }
    const isAdgens =
      importer.startsWith(path.join(PACKAGE_ROOT, "src", path.sep)) &&
      importer.endsWith(".ts") &&
      !source;
    // The user's imports give the same copy whichever format the project has.
    const file = isAdgens
      ? path.resolve(path.dirname(importer), specifier.replace(/\.js$/, ".ts"))
      : resolveScript(
          this.packages.host,
          specifier,
          importer,
          isRequire && !source ? "require" : "import",
        );
    return file === undefined
      ? undefined
      : this.withRules(this.installed(file), importer, isRequire);
  }

  private withRules(real: Module, importer: string, isRequire: boolean): Module {
    const shipped = shippedRule(real.label);
    const rules = this.ruled.get(real.file) ?? (shipped ? [shipped] : []);
    if (rules.length === 0 || importer === real.file) return real;
    const imports: Record<string, Module> = { real };
    if (shipped) imports.rules = this.installed(shipped.file);
    const opening = shipped ? 'const rules = require("rules");' : "";
    const pairs = rules.map(({ exported, wrap }) => ({
      key: JSON.stringify(exported),
      exported,
      wrap,
    }));
    const whole = pairs.find(({ exported }) => exported === "default");
    const text = isRequire
      ? `const real = require("real"), own = typeof real === "function" ? ${whole?.wrap("real") ?? "real"} : Object.create(real); module.exports = own;` +
        pairs
          .map(
            ({ key, wrap }) =>
              `if (real[${key}]) Object.defineProperty(own, ${key}, { value: ${wrap(`real[${key}]`)}, enumerable: true });`,
          )
          .join("")
      : `import * as real from "real"; export * from "real";` +
        pairs
          .map(
            ({ key, wrap }, k) =>
              `const ruled${k} = ${wrap(`real[${key}]`)}; export { ruled${k} as ${key} };`,
          )
          .join("") +
        (whole ? "" : 'export default real["default"];');
    return {
      label: `${real.label} with rules for ${isRequire ? "require" : "import"}`,
      text: opening + text,
      imports,
    };
  }

  /** Node's ES modules take all that a CommonJS module exports for its default. Bundlers may not. */
  private importsAsNode(file: string): boolean {
    const { host, formatOf } = this.packages;
    if (this.ownByPath.has(file)) return formatOf(file) === "import";
    const format = ts.getImpliedNodeFormatForFile(
      file,
      this.formats.getPackageJsonInfoCache(),
      host,
      AS_IN_NODE,
    );
    return format === ts.ModuleKind.ESNext;
  }

  plugin(entry: Module): Plugin {
    const pathOf = (module: Module): string => {
      this.byLabel.set(module.label, module);
      return module.label + (module.file && this.importsAsNode(module.file) ? AS_NODE : "");
    };
    const setup: Plugin["setup"] = (build) => {
      build.onResolve({ filter: /./ }, ({ path: specifier, importer, kind }) => {
        const from = this.byLabel.get(labelIn(importer));
        const found = !from
          ? entry
          : kind === "dynamic-import"
            ? undefined
            : (from.imports?.[specifier] ??
              this.find(specifier, from.file!, kind === "require-call"));
        return found
          ? { path: pathOf(found), namespace: NAMESPACE, sideEffects: !found.isPure }
          : { external: true };
      });
      build.onLoad({ filter: /./ }, ({ path: label }) => {
        const { file = "", text = this.packages.host.readFile(file) } = this.byLabel.get(
          labelIn(label),
        )!;
        return { contents: text, loader: LOADERS[path.extname(file)] ?? "js" };
      });
    };
    return { name: NAMESPACE, setup };
  }
}

/** Whether a pattern of a manifest's `sideEffects` could name `file`. */
function mayMatch(pattern: string, file: string): boolean {
  const [fixed] = pattern.replace(/^\.\//, "").split(/[*?{]/);
  return file.replaceAll(path.sep, "/").includes(fixed);
}
