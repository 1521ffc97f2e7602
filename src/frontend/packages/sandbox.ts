// The global scope that packages are loaded in: the language's own objects, and no way to files,
// the network, timers or the console.
import vm from "node:vm";
import { isBuiltInGlobal } from "../builtins/table.js";
import { isObject, ownValue } from "./objects.js";

export const MAX_LOAD_SECONDS = 20;

const SETUP = `(function (notice) {
  "use strict";
  const watched = (target) => new Proxy(target, {
    apply: (...call) => (notice(), Reflect.apply(...call)),
    construct: (...call) => (notice(), Reflect.construct(...call)),
  });
  Math.random = watched(Math.random);
  Date.now = watched(Date.now);
  globalThis.Date = new Proxy(Date, {
    apply: watched(Reflect.apply),
    construct: (...call) => (call[1].length || notice(), Reflect.construct(...call)),
  });
  for (const key of Object.keys(console)) console[key] = () => {};
  const env = new Proxy({}, { get: (_, key) => void (key === "NODE_ENV" || notice()) });
  Object.assign(globalThis, { global: globalThis, process: { env } });
  const refuse = () => { throw new Error("it uses a module of Node or native code as it loads"); };
  const native = new Proxy(function () {}, { get: () => native, apply: refuse, construct: refuse });
  return {
    native,
    globals: globalThis,
    parse: JSON.parse,
    newModule: () => ({ exports: {} }),
  };
})`;

interface Tools {
  /** Stands for every module that is not JavaScript, and for all that it exports. */
  readonly native: object;
  readonly globals: Record<string, unknown>;
  parse(text: string): unknown;
  newModule(): { exports: unknown };
}

export class Sandbox {
  readonly tools: Tools;
  /** The built-in objects and functions, with paths such as `Math.sin`. */
  readonly builtIns = new Map<unknown, string>();
  private readonly context = vm.createContext({}, { microtaskMode: "afterEvaluate" });

  /** `notice` is called when code draws a random number or reads the clock or the environment. */
  constructor(notice: () => void) {
    this.tools = this.evaluate<(notice: () => void) => Tools>(SETUP, "sandbox")(notice);
    const { globals } = this.tools;
    const names = Object.getOwnPropertyNames(globals).filter(isBuiltInGlobal);
    const pending = names.map((name): [string, unknown] => [name, globals[name]]);
    for (const [path, value] of pending) {
      if (!isObject(value) || this.builtIns.has(value)) continue;
      this.builtIns.set(value, path);
      if (path.includes(".") && !path.endsWith(".prototype")) continue;
      for (const key of Object.getOwnPropertyNames(value))
        pending.push([`${path}.${key}`, ownValue(value, key)]);
    }
  }

  evaluate<T>(text: string, filename: string): T {
    return vm.runInContext(text, this.context, { filename }) as T;
  }

  /** Runs `action`, and throws if that does not come to an end. */
  limited<T>(action: () => T): T {
    this.context.$$action = action;
    try {
      return vm.runInContext("$$action()", this.context, { timeout: MAX_LOAD_SECONDS * 1000 }) as T;
    } finally {
      delete this.context.$$action;
    }
  }
}
