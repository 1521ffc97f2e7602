import type { PartialMessage, PluginBuild } from "esbuild";
import path from "node:path";
import { readText } from "../../src/files/decode.js";
import { OUTPUT_SPECIFIER } from "../../src/files/paths.js";
import { isError, type Problem } from "../../src/report/problem.js";
import { notesOf, shownPath } from "../../src/report/render.js";
import type { Session } from "./session.js";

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

/** unplugin's `resolveId` would move the module to a namespace, where no tsconfig applies to it. */
export function setUpEsbuild(session: Session, build: PluginBuild): void {
  build.onResolve({ filter: OUTPUT_SPECIFIER }, async ({ path: specifier, resolveDir }) => {
    const module = await session.resolve(specifier, path.join(resolveDir, "importer"));
    return (
      module && {
        path: module.output,
        errors: module.problems.filter(isError).map(toMessage),
        warnings: module.problems.filter((problem) => !isError(problem)).map(toMessage),
        watchFiles: [...module.watchFiles],
      }
    );
  });
}
