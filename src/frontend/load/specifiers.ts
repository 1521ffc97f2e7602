// Spells the imports of a generated module the way the user's toolchain resolves them.
import path from "node:path";
import { ts } from "ts-morph";
import type { Diagnostic } from "../../diagnostics.js";
import { DECLARATIONS, foldersAbove, relativePath } from "../../files/paths.js";
import type { Format } from "../packages/resolve.js";
import { WITHOUT_TSCONFIG } from "./tsconfig.js";

/** The extension that an import of a `.ts` file carries. */
type ImportStyle = "ts" | "js" | "none";

function usesNodeResolution({
  module = ts.ModuleKind.None,
  moduleResolution,
}: ts.CompilerOptions): boolean {
  const { Node16, NodeNext } = ts.ModuleResolutionKind;
  if (moduleResolution !== undefined) return [Node16, NodeNext].includes(moduleResolution);
  return module >= ts.ModuleKind.Node16 && module <= ts.ModuleKind.NodeNext;
}

function importStyle(
  options: ts.CompilerOptions,
  output: string,
  entryImports: readonly string[],
  host: ts.ModuleResolutionHost,
): ImportStyle {
  if (options.allowImportingTsExtensions || options.rewriteRelativeImportExtensions) return "ts";
  if (usesNodeResolution(options)) {
    const format = ts.getImpliedNodeFormatForFile(output, undefined, host, options);
    if (format === ts.ModuleKind.ESNext) return "js";
  }
  // Either form passes the type checker, but ts-node's `require` and webpack find no `.ts` file
  // behind `.js`. Where the source's own imports say `.js`, the user's tools evidently do.
  return entryImports.some((specifier) => /^\..*\.js$/.test(specifier)) ? "js" : "none";
}

function dependsOnTypeScript(output: string, host: ts.ModuleResolutionHost): boolean {
  const manifest = foldersAbove(output)
    .map((folder) => host.readFile(path.join(folder, "package.json")))
    .find((text) => text !== undefined);
  return /"(?:typescript|ts-node)"\s*:/.test(manifest ?? "");
}

/** Node and Deno find a file by its real name only. Of the other tools, only `tsc` objects to that. */
function importStyleWithoutTsconfig(
  output: string,
  entryImports: readonly string[],
  host: ts.ModuleResolutionHost,
): ImportStyle {
  const relative = entryImports.filter((specifier) => specifier.startsWith("."));
  const isSpeltOut =
    relative.length > 0
      ? relative.some((specifier) => /\.[cm]?tsx?$/.test(specifier))
      : !dependsOnTypeScript(output, host);
  return isSpeltOut ? "ts" : importStyle(WITHOUT_TSCONFIG, output, entryImports, host);
}

function relativeSpecifier(output: string, file: string, style: ImportStyle): string {
  const relative = relativePath(path.dirname(output), file);
  const specifier = relative.startsWith("../") ? relative : `./${relative}`;
  if (style === "ts") return specifier.replace(/\.d\.([cm]?)ts$/, ".$1js");
  return specifier
    .replace(/(?:\.d)?\.tsx?$/, style === "js" ? ".js" : "")
    .replace(/(?:\.d)?\.([cm])ts$/, ".$1js");
}

/** How the imports of `file` are carried out at run time. */
export function importFormat(
  options: ts.CompilerOptions,
  file: string,
  host: ts.ModuleResolutionHost,
): Format {
  if (!usesNodeResolution(options))
    return options.module === ts.ModuleKind.CommonJS ? "require" : "bundle";
  const format = ts.getImpliedNodeFormatForFile(file, undefined, host, options);
  return format === ts.ModuleKind.ESNext ? "import" : "require";
}

/** Characters that no spelling gets past both the type checker and the loader, which reads a URL. */
const UNSPELLABLE: Record<Format, RegExp | undefined> = {
  import: /[#?%\t\n\r]/,
  bundle: /[#?]/,
  require: undefined,
};

/** The imports by which one generated module reaches the user's files. */
export class Specifiers {
  private readonly style: ImportStyle;
  private readonly files = new Map<string, string>();

  /** `options` are absent where there is no tsconfig. */
  constructor(
    private readonly output: string,
    entryImports: readonly string[],
    private readonly options: ts.CompilerOptions | undefined,
    private readonly host: ts.ModuleResolutionHost,
  ) {
    this.style = options
      ? importStyle(options, output, entryImports, host)
      : importStyleWithoutTsconfig(output, entryImports, host);
  }

  of(file: string): string {
    const specifier = relativeSpecifier(this.output, file, this.style);
    this.files.set(specifier, path.resolve(file));
    return specifier;
  }

  faultOf(line: string): Diagnostic | undefined {
    if (!line.startsWith("import ")) return undefined;
    const specifier = ts.preProcessFile(line).importedFiles.at(0)?.fileName ?? "";
    const file = this.files.get(specifier);
    const reason = file && this.misleading(specifier, file, line.startsWith("import type "));
    if (!reason) return undefined;
    const message = `The output must import ${this.shown(file)}, but ${reason}.`;
    return { category: "invalid", message, hint: "Rename the file or its folder." };
  }

  private shown(file: string): string {
    return JSON.stringify(relativePath(path.dirname(this.output), file));
  }

  private misleading(specifier: string, file: string, isForTypes: boolean): string | undefined {
    const { output, host } = this;
    const format = importFormat(this.options ?? WITHOUT_TSCONFIG, output, host);
    const character = isForTypes ? undefined : UNSPELLABLE[format]?.exec(specifier)?.[0];
    if (character) return `an import cannot hold ${JSON.stringify(character)}`;
    if (path.resolve(path.dirname(output), specifier) === file) return undefined;
    const lenient = { moduleResolution: ts.ModuleResolutionKind.Bundler, allowJs: true };
    const found = ts.resolveModuleName(specifier, output, lenient, host).resolvedModule;
    const other = path.resolve(found?.resolvedFileName ?? file);
    return other === file || DECLARATIONS.test(file)
      ? undefined
      : `${JSON.stringify(specifier)} leads to ${this.shown(other)}`;
  }
}
