// The copy's modules as one script, without what nothing uses.
import { SourceMap } from "node:module";
import { build } from "esbuild";
import type { BuildFailure, BuildOptions } from "esbuild";
import { ts } from "ts-morph";
import { refuse } from "../diagnostics.js";
import type { Span } from "../diagnostics.js";
import { labelIn } from "./modules.js";
import type { Module, Modules } from "./modules.js";

export interface Bundle {
  readonly file: ts.SourceFile;
  /** The modules that have code in it. */
  readonly modules: readonly Module[];
  /** The module and the line, from 1, that an offset comes from. */
  readonly originOf: (offset: number) => { module: Module; line: number } | undefined;
}

export const SCRIPT_OPTIONS: BuildOptions = {
  format: "iife",
  target: "es2022",
  supported: { "optional-chain": false, "logical-assignment": false },
  legalComments: "none",
  logLevel: "silent",
};

export const parseScript = (text: string): ts.SourceFile =>
  ts.createSourceFile(
    "bundle.js",
    text,
    { languageVersion: ts.ScriptTarget.Latest, jsDocParsingMode: ts.JSDocParsingMode.ParseNone },
    true,
  );

/** A failure is reported `at` the function that needs the bundle. */
export async function bundle(
  modules: Modules,
  entry: Module,
  options: ts.CompilerOptions,
  at: Span,
): Promise<Bundle> {
  const { useDefineForClassFields, experimentalDecorators } = options;
  const { outputFiles } = await build({
    ...SCRIPT_OPTIONS,
    entryPoints: [entry.label],
    plugins: [modules.plugin(entry)],
    tsconfigRaw: { compilerOptions: { useDefineForClassFields, experimentalDecorators } },
    bundle: true,
    platform: "neutral",
    keepNames: true,
    sourcemap: "external",
    sourcesContent: false,
    outfile: "bundle.js",
    write: false,
  }).catch((error: Partial<BuildFailure>) => {
    const [first] = error.errors ?? [];
    if (!first?.location) throw error;
    const { file, line } = first.location;
    return refuse(
      at,
      `the code that this function uses cannot be traced: ${first.text} (${labelIn(file)}:${line})`,
      "Call that code beforehand, and pass its result as an argument.",
    );
  });
  const [mapText, code] = outputFiles.map(({ text }) => text);
  const payload = JSON.parse(mapText) as SourceMap["payload"];
  const map = new SourceMap(payload);
  const file = parseScript(code);
  const moduleOf = (source: string): Module | undefined =>
    modules.byLabel.get(labelIn(decodeURI(source)));
  return {
    file,
    modules: payload.sources.flatMap((source) => moduleOf(source) ?? []),
    originOf(offset) {
      const { line, character } = file.getLineAndCharacterOfPosition(offset);
      const found = map.findEntry(line, character);
      const module =
        "originalSource" in found && found.generatedLine === line && moduleOf(found.originalSource);
      return module ? { module, line: found.originalLine + 1 } : undefined;
    },
  };
}
