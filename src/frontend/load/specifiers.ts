// Spells the imports of a generated module the way the user's toolchain resolves them.
import path from "node:path";
import { ts } from "ts-morph";
import { relativePath } from "../../files/paths.js";
import type { Format } from "../packages/resolve.js";

/** The extension that an import of a `.ts` file carries. */
export type ImportStyle = "ts" | "js" | "none";

function usesNodeResolution({
  module = ts.ModuleKind.None,
  moduleResolution,
}: ts.CompilerOptions): boolean {
  const { Node16, NodeNext } = ts.ModuleResolutionKind;
  if (moduleResolution !== undefined) return [Node16, NodeNext].includes(moduleResolution);
  return module >= ts.ModuleKind.Node16 && module <= ts.ModuleKind.NodeNext;
}

export function importStyle(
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

export function relativeSpecifier(output: string, file: string, style: ImportStyle): string {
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
