// `adgen/register`: before a file is loaded, the generated modules that it imports are made fresh.
import Module = require("node:module");
import path = require("node:path");
import checked = require("./hook/checked.cjs");
import type * as Precompile from "./hook/precompile.js" with { "resolution-mode": "import" };

type Resolve = (specifier: string, context: unknown) => { url: string };

/** What Node 20's types leave out. */
interface Internals {
  prototype: { load: (this: unknown, file: string) => void };
  registerHooks?(hooks: {
    resolve(specifier: string, context: unknown, next: Resolve): unknown;
  }): void;
}

/** On demand: on Node 20, a program of ES modules needs it only on the loaders' thread. */
function hook(): typeof Precompile {
  return require("./hook/precompile.js") as typeof Precompile;
}

const adgen = path.dirname(__dirname) + path.sep;
const internals = Module as unknown as Internals;

// `load` runs ahead of every handler in `require.extensions`, whichever was registered first.
const { load } = internals.prototype;
internals.prototype.load = function (file): void {
  // The hook's own files come through here too, while it is only half loaded.
  if (!/[\\/]node_modules[\\/]/.test(file) && !file.startsWith(adgen) && !checked.has(file))
    hook().precompile(file);
  load.call(this, file);
};

if (internals.registerHooks) {
  const { precompileUrl } = hook();
  internals.registerHooks({
    resolve(specifier, context, next) {
      const resolved = next(specifier, context);
      precompileUrl(resolved.url);
      return resolved;
    },
  });
}
