// Makes a generated module fresh wherever Jest's own resolution leads to one.
import type * as Precompile from "../hook/precompile.js" with { "resolution-mode": "import" };

const { freshenOutput } = require("../hook/precompile.js") as typeof Precompile;

interface Options {
  defaultResolver(request: string, options: Options): string;
}

export = function resolve(request: string, options: Options): string {
  const file = options.defaultResolver(request, options);
  freshenOutput(file);
  return file;
};
