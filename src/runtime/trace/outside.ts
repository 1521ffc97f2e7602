// The world as the rewritten program sees it. The function itself has had its effects already, so
// here they are muted, and what it was given by chance or by callbacks is given again.
import { imitate, standIn, standIns } from "./built-ins.js";
import { isObject } from "./operators.js";
import { recording, suspect } from "./recording.js";

/** The globals that have no effect outside the program. */
const HARMLESS = new RegExp(
  `^(${[
    "Object|Array|String|Symbol|BigInt|Date|RegExp|Promise|Proxy|Reflect|Intl|Iterator|Atomics",
    "\\w*Error|Weak(Map|Set|Ref)|FinalizationRegistry|(Shared)?ArrayBuffer|Big(Int|Uint)64Array",
    "(en|de)codeURI(Component)?|(un)?escape|atob|btoa|Text(En|De)coder|URL(SearchParams)?",
    "Buffer|WebAssembly|performance|Event(Target)?|CustomEvent",
  ].join("|")})$`,
);
const HARMLESS_MODULES = /^(node:)?(assert|buffer|events|path|string_decoder|url|util)(\/|$)/;
const GLOBAL_OBJECTS = ["globalThis", "global", "self", "window"];

/** What a muted function gives. It takes any use, is NaN as a number, and as a promise never settles. */
const NOTHING: object = new Proxy(function () {}, {
  get: (_, key) =>
    key === Symbol.toPrimitive ? () => NaN : typeof key === "symbol" ? undefined : NOTHING,
  set: () => true,
  apply: () => NOTHING,
  construct: () => NOTHING,
});

/** Reads as `real` does, but keeps what is written to it, and its functions do nothing. */
function muted(
  real: unknown,
  name: string,
  member = (part: unknown, key: string) => muted(part, `${name}.${key}`),
): unknown {
  if (!isObject(real)) return real;
  if (Array.isArray(real)) return real.map((item) => muted(item, name));
  const kept = new Map<PropertyKey, unknown>();
  const ignore = (): object => {
    recording.hasEffects = true;
    if (!name.startsWith("console"))
      suspect(
        `\`${name}\` is called, which only the function itself may do`,
        "Call it beforehand, and pass its result as an argument or in an exported variable.",
      );
    return NOTHING;
  };
  return new Proxy(typeof real === "function" ? function () {} : {}, {
    get(_, key) {
      if (typeof key === "symbol") return kept.get(key);
      return kept.has(key) ? kept.get(key) : member(real[key], key);
    },
    set: (_, key, value) => (kept.set(key, value), (recording.hasEffects = true)),
    has: (_, key) => kept.has(key) || key in real,
    apply: ignore,
    construct: ignore,
  });
}

/** The globals of one instance of the program, by name. */
export function globalScope(own: Record<string, unknown>): unknown {
  const scope: unknown = muted(globalThis, "globalThis", (real, name) => {
    if (Object.hasOwn(own, name)) return own[name];
    if (real !== undefined && GLOBAL_OBJECTS.includes(name)) return scope;
    return standIns.has(real) || HARMLESS.test(name) ? standIn(real) : muted(real, name);
  });
  return scope;
}

/** What `require` gives for one of Node's modules, or one that was not found. */
export function requireOutside(name: string): unknown {
  const { process } = globalThis as { process?: { getBuiltinModule?: (name: string) => unknown } };
  const real = process?.getBuiltinModule?.(name);
  if (real) return HARMLESS_MODULES.test(name) ? real : muted(real, name);
  throw new Error(`The module ${name} is not part of the traced program.`);
}

let draws: Iterator<number, undefined> = [].values();

/** Runs the function itself, and adds the random numbers that it draws to `drawn`. */
export function notingDraws<T>(drawn: number[], run: () => T): T {
  const { random } = Math;
  Reflect.set(Math, "random", () => drawn[drawn.push(random()) - 1]);
  try {
    return run();
  } finally {
    Reflect.set(Math, "random", random);
  }
}

export function repeatDraws(drawn: readonly number[]): void {
  draws = drawn.values();
}

/** NaN in place of a draw that was not seen spoils whatever rests on it. */
function drawAgain(): number {
  const { value } = draws.next();
  if (value !== undefined) return value;
  suspect(
    "a random number is drawn while a module loads, or from a source that was fixed then",
    "Export the variable that holds the draws, or pass them as an argument.",
  );
  return NaN;
}

standIns.set(Math.random, drawAgain);
imitate(Math, {});
