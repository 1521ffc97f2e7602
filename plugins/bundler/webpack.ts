import fs from "node:fs";
import path from "node:path";
import type { UnpluginOptions } from "unplugin";
import type { Compiler } from "webpack";
import { scriptAt } from "../../src/files/imports.js";
import { isFile, OUTPUT, OUTPUT_SPECIFIER } from "../../src/files/paths.js";
import { isError } from "../../src/report/problem.js";
import { formatProblem } from "../../src/report/render.js";
import type { Resolver, Session } from "./session.js";

async function entriesOf({ options: { entry }, context }: Compiler): Promise<string[]> {
  const entries = Object.values(typeof entry === "function" ? await entry() : entry);
  const requests = entries.flatMap((description) => description.import ?? []);
  return requests.flatMap((request) => scriptAt(path.resolve(context, request)) ?? []);
}

/** Without the resolver's plugins, since this one is among them. */
function resolverFor(compiler: Compiler, importer: string): Resolver {
  const resolver = compiler.resolverFactory.get("normal", { dependencyType: "esm", plugins: [] });
  return (specifier) =>
    new Promise((resolve) =>
      resolver.resolve({}, path.dirname(importer), specifier, {}, (_error, file) =>
        resolve(file || undefined),
      ),
    );
}

export function webpackHooks(session: Session): Partial<UnpluginOptions> {
  const watchFilesOf = new Map<string, readonly string[]>();
  let host: Compiler;
  return {
    webpack(compiler) {
      host = compiler;
      compiler.hooks.beforeCompile.tapPromise("adgen", async () => {
        for (const file of compiler.modifiedFiles ?? []) session.noteChange(file);
        await session.prepare(await entriesOf(compiler));
      });
      // After all loaders have run, because ts-loader clears what earlier ones have added.
      compiler.hooks.compilation.tap("adgen", (compilation) => {
        const { beforeSnapshot } = compiler.webpack.NormalModule.getCompilationHooks(compilation);
        beforeSnapshot.tap("adgen", ({ resourceResolveData, buildInfo }) => {
          const files = watchFilesOf.get(resourceResolveData?.path || "");
          if (files) buildInfo?.fileDependencies?.addAll(files);
        });
      });
    },
    resolveId: {
      filter: { id: OUTPUT_SPECIFIER },
      async handler(specifier, importer = path.resolve("entry")) {
        const module = await session.resolve(specifier, importer, resolverFor(host, importer));
        // webpack may have noted that the file is missing.
        if (module) host.inputFileSystem?.purge?.(module.output);
        // webpack asks again about the answer.
        if (!module || isFile(module.output))
          return module?.output === specifier ? undefined : module?.output;
        // With no file to load, this is the only place to report from.
        for (const file of module.watchFiles) this.addWatchFile(file);
        this.error(module.problems.map((problem) => formatProblem(problem)).join("\n\n"));
        return undefined;
      },
    },
    load: {
      filter: { id: OUTPUT },
      async handler(id) {
        const module = await session.load(id);
        if (!module) return undefined;
        watchFilesOf.set(module.output, module.watchFiles);
        for (const problem of module.problems) {
          this[isError(problem) ? "error" : "warn"]({ message: formatProblem(problem) });
        }
        // webpack has read the file already, perhaps from its cache.
        return fs.readFileSync(module.output, "utf8");
      },
    },
  };
}
