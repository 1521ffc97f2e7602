// The build plugin. It makes `model.ad.ts` fresh when it is imported, and leaves the rest of the
// work on that file to the bundler. Each bundler watches files and reports errors in its own way.
import { createUnplugin, type UnpluginInstance } from "unplugin";
import type { BuildOptions } from "../../src/files/job.js";
import { setUpEsbuild } from "./esbuild.js";
import { rollupHooks, viteHooks } from "./rollup.js";
import { Session } from "./session.js";
import { webpackHooks } from "./webpack.js";

export const plugin: UnpluginInstance<BuildOptions | undefined, false> = createUnplugin(
  (options, { framework }) => {
    const session = new Session(options);
    // Tools around esbuild, such as tsup, start a type checker before any hook is called.
    if (framework === "esbuild") session.prepareForTypeChecker(process.cwd());
    return {
      name: "adgen",
      enforce: "pre",
      rollup: rollupHooks(session),
      vite: viteHooks(session),
      esbuild: { setup: (build) => setUpEsbuild(session, build) },
      ...(framework === "webpack" ? webpackHooks(session) : {}),
    };
  },
);
