// Bun has plugins in the place of Node's hooks.
import fs = require("node:fs");

interface Builder {
  onResolve(options: { filter: RegExp }, callback: (request: { importer: string }) => void): void;
  onLoad(options: { filter: RegExp }, callback: (request: { path: string }) => object): void;
}

interface Bun {
  plugin(plugin: { name: string; setup(builder: Builder): void }): void;
}

/** Does nothing in any other runtime. */
export = function hookIntoBun(precompile: (file: string) => void): void {
  (globalThis as { Bun?: Bun }).Bun?.plugin({
    name: "adgen",
    setup(builder) {
      builder.onResolve({ filter: /\.ad(?:\.[cm]?[jt]s)?$/ }, ({ importer }) =>
        precompile(importer),
      );
      // CommonJS is left out: Bun takes whatever a plugin gives it for an ES module.
      builder.onLoad({ filter: /\.ad\.(?:ts|m[jt]s)$/ }, ({ path }) => {
        precompile(path);
        return { contents: fs.readFileSync(path, "utf8"), loader: path.slice(-2) };
      });
    },
  });
};
