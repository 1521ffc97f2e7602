// Finds the JavaScript that an import runs, by Node's rules, and the package that it belongs to.
import path from "node:path";
import { ts } from "ts-morph";
import { foldersAbove } from "../../files/paths.js";

/** `bundle`: an `import` that something other than Node carries out. */
export type Format = "import" | "bundle" | "require";

export interface Manifest {
  readonly name?: string;
  readonly version?: string;
  readonly license?: string | { readonly type?: string };
}

const OPTIONS: ts.CompilerOptions = {
  module: ts.ModuleKind.NodeNext,
  moduleResolution: ts.ModuleResolutionKind.NodeNext,
  allowJs: true,
  resolveJsonModule: true,
  noDtsResolution: true,
};

export function resolveScript(
  host: ts.ModuleResolutionHost,
  specifier: string,
  from: string,
  format: Format,
): string | undefined {
  const scripts = {
    ...host,
    fileExists: (file: string) => !/\.[cm]?tsx?$/.test(file) && host.fileExists(file),
  };
  // The rules of `require` are laxer, and are those that a bundler applies to imports too.
  const { ESNext, CommonJS } = ts.ModuleKind;
  const modes =
    format !== "require" ? ([ESNext, CommonJS] as const) : ([CommonJS, ESNext] as const);
  for (const spelling of [specifier, `${specifier}.json`])
    for (const mode of modes) {
      const found = ts.resolveModuleName(
        spelling,
        from,
        OPTIONS,
        scripts,
        undefined,
        undefined,
        mode,
      );
      const file = found.resolvedModule?.resolvedFileName;
      if (file) return path.resolve(host.realpath?.(file) ?? file);
    }
  return undefined;
}

/** The nearest manifest that names a package; those in between only set a module format. */
export function manifestOf(host: ts.ModuleResolutionHost, file: string): Manifest | undefined {
  for (const folder of foldersAbove(file)) {
    const text = host.readFile(path.join(folder, "package.json"));
    const manifest = text && (ts.parseConfigFileTextToJson(folder, text).config as Manifest);
    if (manifest && typeof manifest.name === "string") return manifest;
  }
  return undefined;
}
