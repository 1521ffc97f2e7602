// The copy's modules as one script, without what nothing uses.
import { SourceMap } from "node:module";
import { build } from "esbuild";
import type { BuildFailure } from "esbuild";
import type { ts } from "ts-morph";
import { refuse } from "../diagnostics.js";
import type { Span } from "../diagnostics.js";
import { positionOf } from "../report/locate.js";
import { labelIn } from "./modules.js";
import type { Module, Modules } from "./modules.js";

export interface Bundle {
  readonly code: string;
  /** The modules that have code in it. */
  readonly modules: readonly Module[];
  /** The module and the line, from 1, that an offset comes from. */
  readonly originOf: (offset: number) => { module: Module; line: number } | undefined;
}

/** A failure is reported `at` the function that needs the bundle. */
export async function bundle(
  modules: Modules,
  entry: Module,
  options: ts.CompilerOptions,
  at: Span,
): Promise<Bundle> {
  const { useDefineForClassFields, experimentalDecorators } = options;
  const { outputFiles } = await build({
    format: "iife",
    target: "es2022",
    supported: { "optional-chain": false, "logical-assignment": false },
    legalComments: "none",
    logLevel: "silent",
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
  const file = { path: "", text: code };
  const moduleOf = (source: string): Module | undefined =>
    modules.byLabel.get(labelIn(decodeURI(source)));
  return {
    code,
    modules: payload.sources.flatMap((source) => moduleOf(source) ?? []),
    originOf(offset) {
      const { line, column } = positionOf({ file, start: offset, end: offset });
      const found = map.findEntry(line - 1, column - 1);
      const module =
        "originalSource" in found &&
        found.generatedLine === line - 1 &&
        moduleOf(found.originalSource);
      return module ? { module, line: found.originalLine + 1 } : undefined;
    },
  };
}
