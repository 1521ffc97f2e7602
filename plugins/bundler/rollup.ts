// The hooks of Rollup, and those that Vite adds to them.
import path from "node:path";
import type { Plugin, RollupError } from "rollup";
import type { Plugin as VitePlugin, ViteDevServer } from "vite";
import { isSource, OUTPUT, OUTPUT_SPECIFIER } from "../../src/files/paths.js";
import { isError, type Problem } from "../../src/report/problem.js";
import { formatProblem, notesOf } from "../../src/report/render.js";
import type { GeneratedModule, Resolver, Session } from "./session.js";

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
  resolve(specifier: string, importer?: string): Promise<{ id: string } | null>;
  addWatchFile(file: string): void;
  warn(log: RollupError): void;
  error(log: RollupError): never;
}

async function resolveOutput(
  session: Session,
  context: Context,
  specifier: string,
  importer: string | undefined,
): Promise<string | undefined> {
  if (!OUTPUT_SPECIFIER.test(specifier)) return undefined;
  const from = withoutQuery(importer ?? path.resolve("entry"));
  const ask: Resolver = async (probe) => (await context.resolve(probe, importer))?.id;
  return (await session.resolve(specifier, from, ask))?.output;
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
      handler(specifier, importer) {
        return resolveOutput(session, this, specifier, importer);
      },
    },
    load: loadHook(session),
    watchChange(file) {
      session.noteChange(path.resolve(file));
    },
  };
}

/** The hooks that act on one module. Vite bundles each worker apart, with plugins of its own. */
function viteModuleHooks(session: Session): Partial<VitePlugin> {
  return {
    load: loadHook(session),
    async resolveId(specifier, importer) {
      const output = await resolveOutput(session, this, specifier, importer);
      return output?.replaceAll(path.sep, "/");
    },
  };
}

/** `vitest related` and `--changed` follow imports only. These are never carried out. */
function withImportsOf(code: string, { watchFiles }: GeneratedModule): string {
  const sources = watchFiles.filter((file) => isSource(file));
  const imports = sources.map(
    (file) => `import(${JSON.stringify(file.replaceAll(path.sep, "/"))})`,
  );
  return `${code}\n;() => [${imports.join(", ")}];\n`;
}

export function viteHooks(session: Session): Partial<VitePlugin> {
  let server: ViteDevServer | undefined;
  return {
    ...viteModuleHooks(session),
    config() {
      const forWorkers: VitePlugin = { name: "adgen", enforce: "pre", ...viteModuleHooks(session) };
      return { worker: { plugins: () => [forWorkers] } };
    },
    configureServer(started) {
      server = started;
    },
    transform: {
      filter: { id: OUTPUT },
      async handler(code, id) {
        const module = process.env.VITEST ? await session.load(id) : undefined;
        return module && { code: withImportsOf(code, module), map: null };
      },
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
