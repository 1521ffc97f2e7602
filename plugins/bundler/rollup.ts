// The hooks of Rollup, and those that Vite adds to them.
import path from "node:path";
import type { Plugin, RollupError } from "rollup";
import type { Plugin as VitePlugin, ViteDevServer } from "vite";
import { isFile, OUTPUT, OUTPUT_SPECIFIER } from "../../src/files/paths.js";
import { isError, type Problem } from "../../src/report/problem.js";
import { formatProblem, notesOf } from "../../src/report/render.js";
import type { Session } from "./session.js";

function toLog(problem: Problem, others: readonly Problem[] = []): RollupError {
  const { message, file, line, column, frame } = problem;
  const rest = others.map((other) => `\n${formatProblem(other)}`);
  return {
    message: [message, ...notesOf(problem), ...rest].join("\n"),
    id: file,
    loc: line && column ? { file, line, column: column - 1 } : undefined,
    frame,
  };
}

function withoutQuery(id: string): string {
  return id.replace(/\?.*$/, "");
}

interface Context {
  addWatchFile(file: string): void;
  warn(log: RollupError): void;
  error(log: RollupError): never;
}

/** It returns nothing, so that the file is read and transpiled like any other. */
function loadHook(session: Session): {
  order: "pre";
  handler(this: Context, id: string): Promise<void>;
} {
  return {
    order: "pre",
    async handler(id) {
      const { problems = [], watchFiles = [] } = (await session.load(withoutQuery(id))) ?? {};
      for (const file of watchFiles) this.addWatchFile(file);
      for (const problem of problems) if (!isError(problem)) this.warn(toLog(problem));
      // A build stops at the first error, so that one carries the others.
      const [first, ...others] = problems.filter(isError);
      if (first) this.error(toLog(first, others));
    },
  };
}

export function rollupHooks(session: Session): Partial<Plugin> {
  return {
    async options({ input = [] }) {
      const entries = typeof input === "string" ? [input] : Object.values(input);
      await session.prepare(entries.map((entry) => path.resolve(entry)));
    },
    resolveId: {
      order: "pre",
      async handler(specifier, importer) {
        if (!OUTPUT_SPECIFIER.test(specifier)) return undefined;
        return (await session.resolve(specifier, withoutQuery(importer ?? path.resolve("entry"))))
          ?.output;
      },
    },
    load: loadHook(session),
    watchChange(file) {
      session.noteChange(path.resolve(file));
    },
  };
}

export function viteHooks(session: Session): Partial<VitePlugin> {
  let server: ViteDevServer | undefined;
  return {
    load: loadHook(session),
    configureServer(started) {
      server = started;
    },
    async resolveId(specifier, importer) {
      if (!OUTPUT_SPECIFIER.test(specifier)) return undefined;
      const from = withoutQuery(importer ?? path.resolve("entry"));
      // The browser asks by URL for a module that has so far failed to generate.
      const byUrl = server && OUTPUT.test(specifier) && path.join(server.config.root, specifier);
      const module =
        (await session.resolve(specifier, from)) ??
        (byUrl && !isFile(byUrl) && specifier.startsWith("/")
          ? await session.load(byUrl)
          : undefined);
      return module?.output.replaceAll(path.sep, "/");
    },
    async watchChange(file) {
      const changed = path.resolve(file);
      for (const output of server ? session.noteChange(changed) : []) {
        await session.load(output);
        // The server would serve the module from its cache, even where it now fails to generate.
        if (output !== changed && !OUTPUT.test(changed)) server?.watcher.emit("change", output);
      }
    },
  };
}
