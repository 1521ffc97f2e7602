import type { BuildOptions, OnLoadResult, PartialMessage, PluginBuild } from "esbuild";
import path from "node:path";
import { readText } from "../../src/files/decode.js";
import { OUTPUT, OUTPUT_SPECIFIER } from "../../src/files/paths.js";
import { scriptsMatching } from "../../src/files/search.js";
import { isError, type Problem } from "../../src/report/problem.js";
import { notesOf, shownPath } from "../../src/report/render.js";
import type { GeneratedModule, Session } from "./session.js";

function toMessage(problem: Problem): PartialMessage {
  const { message, file, line = 1, column = 1 } = problem;
  const lineText = readText(file)?.split("\n")[line - 1] ?? "";
  return {
    text: message,
    // esbuild counts columns in bytes, from 0.
    location: {
      file: shownPath(file),
      line,
      column: Buffer.byteLength(lineText.slice(0, column - 1)),
      lineText,
    },
    notes: notesOf(problem).map((text) => ({ text })),
  };
}

function reportOn(
  modules: readonly GeneratedModule[],
): Pick<OnLoadResult, "errors" | "warnings" | "watchFiles"> {
  const problems = modules.flatMap((module) => module.problems);
  return {
    errors: problems.filter(isError).map(toMessage),
    warnings: problems.filter((problem) => !isError(problem)).map(toMessage),
    watchFiles: modules.flatMap((module) => module.watchFiles),
  };
}

function entriesOf({ entryPoints = [], absWorkingDir = "." }: BuildOptions): string[] {
  return Object.values<string | { in: string }>(entryPoints as string[]).flatMap((entry) =>
    scriptsMatching(typeof entry === "string" ? entry : entry.in, absWorkingDir),
  );
}

/** Marks the questions that this plugin itself puts to the resolver. */
const PROBE = Symbol("adgen");

/** unplugin's `resolveId` would move the module to a namespace, where no tsconfig applies to it. */
export function setUpEsbuild(session: Session, build: PluginBuild): void {
  // Without bundling, no import is resolved.
  if (!build.initialOptions.bundle)
    build.onStart(async () => {
      const modules: GeneratedModule[] = [];
      for (const entry of entriesOf(build.initialOptions))
        modules.push(...(await session.missingImportsOf(entry)));
      return { errors: reportOn(modules).errors };
    });
  build.onResolve({ filter: OUTPUT_SPECIFIER }, async (request) => {
    const { path: specifier, importer, resolveDir, kind, pluginData } = request;
    if (pluginData === PROBE) return undefined;
    const module = await session.resolve(
      specifier,
      path.join(resolveDir, "importer"),
      async (probe) => {
        const found = await build.resolve(probe, { importer, resolveDir, kind, pluginData: PROBE });
        return found.path || undefined;
      },
    );
    return module && { path: module.output };
  });
  // With no `contents`, the file is then read and transpiled like any other.
  build.onLoad({ filter: OUTPUT, namespace: "file" }, async ({ path: file }) => {
    const module = await session.load(file);
    return module && reportOn([module]);
  });
}
