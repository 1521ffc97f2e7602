// `adgen/register`: before a file is loaded, the generated modules that it imports are made fresh.
import Module = require("node:module");
import path = require("node:path");
import hookIntoBun = require("./hook/bun.cjs");
import mainThread = require("./hook/main-thread.cjs");
import type * as Precompile from "./hook/precompile.js" with { "resolution-mode": "import" };

type Step<Result> = (specifier: string, context: unknown) => Result;
type Hook<Result> = (specifier: string, context: unknown, next: Step<Result>) => Result;

/** What Node 20's types leave out. */
interface Internals {
  prototype: { load: (this: unknown, file: string) => void };
  registerHooks?(hooks: { resolve?: Hook<{ url: string }>; load?: Hook<unknown> }): void;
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
  if (mainThread.loadsForShow(file)) return;
  // The hook's own files come through here too, while it is only half loaded.
  const mayBeUsers = !/[\\/]node_modules[\\/]/.test(file) || /\.ad\.\w+$/.test(file);
  if (mayBeUsers && !file.startsWith(adgen) && !mainThread.isChecked(file))
    hook().precompile(file, mainThread.note);
  load.call(this, file);
};

if (internals.registerHooks) {
  const { precompileUrl, supplyMissing } = hook();
  internals.registerHooks({
    resolve(specifier, context, next) {
      if (mainThread.isShowing()) return next(specifier, context);
      let resolved;
      try {
        resolved = next(specifier, context);
      } catch (error) {
        supplyMissing(specifier, error, mainThread.note);
        resolved = next(specifier, context);
      }
      precompileUrl(resolved.url, mainThread.note);
      return resolved;
    },
  });
  // Deno reads a whole program before it asks any hook to resolve, unless there is one that loads.
  if (process.versions.deno)
    internals.registerHooks({
      load(url, context, next) {
        precompileUrl(url, mainThread.note);
        return next(url, context);
      },
    });
}

hookIntoBun((file) => hook().precompile(file, mainThread.note));
