// `stopGradient`, `@passive` and `@partialsOf` in the rewritten program.
import { keysOf, read, write } from "../containers.js";
import { Active, applyPartials, isNumeric, nodeOf, unbox, withSlopeOf } from "./active.js";
import type { Numeric } from "./active.js";
import type { Method } from "./array-methods.js";
import { standIn } from "./built-ins.js";
import { get } from "./elements.js";
import { findPlace, firstDifference } from "./layout.js";
import { isObject } from "./operators.js";
import { refuse } from "./recording.js";

/** A copy of arrays, maps and records, with `convert` applied to all else that they hold. */
function deepCopy(
  root: unknown,
  convert: (part: unknown) => unknown,
  keepsClasses: boolean,
): unknown {
  const copies = new Map<object, object>();
  const blank = (value: object): object | undefined => {
    if (Array.isArray(value)) return [];
    if (value instanceof Map) return new (standIn(Map))();
    if (Object.prototype.toString.call(value) !== "[object Object]") return undefined;
    return keepsClasses ? (Object.create(Object.getPrototypeOf(value)) as object) : {};
  };
  const copyOf = (value: unknown): unknown => {
    if (!isObject(value)) return convert(value);
    if (ArrayBuffer.isView(value) && "length" in value)
      return (value as unknown as unknown[]).map((item) => convert(item));
    if (value instanceof Set) return new (standIn(Set))([...value].map(copyOf));
    const copy = copies.get(value) ?? blank(value);
    if (copy) copies.set(value, copy);
    return copy ?? value;
  };
  const whole = copyOf(root);
  for (const [value, copy] of copies)
    for (const key of keysOf(value)) write(copy, key, copyOf(read(value, key)));
  return whole;
}

export const stopGradient = (value: unknown): unknown => deepCopy(value, unbox, true);

export const cloneStructure = (value: unknown): unknown => deepCopy(value, (part) => part, false);

export const carriesDerivatives = (value: unknown): boolean =>
  findPlace(value, value, (part) => nodeOf(part) !== 0) !== undefined;

/** `fn` with its calls made by `call`. It keeps its name, length and properties. */
const wrapped = (fn: Method, call: (self: unknown, args: unknown[]) => unknown): Method =>
  new Proxy(fn, { apply: (_, self, args) => call(self, args) });

/** What it writes to its arguments is differentiated as usual, so only numbers alone lose their boxes. */
export const passive = (fn: Method): Method =>
  wrapped(fn, (self, args) => {
    const mayWrite = [self, ...args].some((it) => it !== globalThis && isObject(it));
    return stopGradient(fn.apply(self, mayWrite ? args : args.map(unbox)));
  });

/** Library functions are taken to be right to an ulp. */
const RULED_ERROR = 2 ** -52;

/** `fn`, whose slopes are what `partials` gives for the same arguments. */
export function ruled(
  fn: Method,
  partials: (args: readonly unknown[], value: Numeric) => unknown,
  name: string,
): Method {
  return wrapped(fn, (self, args) => {
    if (
      [self, ...args].some(
        (arg) => !isNumeric(arg) && arg !== globalThis && carriesDerivatives(arg),
      )
    )
      refuse(
        `an argument of \`${name}\` that is not a number, which its rule leaves out`,
        "Pass the numbers one by one, or apply stopGradient to the argument.",
      );
    if (!args.some((arg) => arg instanceof Active)) return fn.apply(self, args);
    const before = stopGradient(args);
    const result = fn.apply(self, args.map(unbox));
    if (nodeOf(result) !== 0)
      refuse(
        `a variable that \`${name}\` reads, which its rule leaves out`,
        "Pass it to the function and to its rule as an argument.",
      );
    const value = unbox(result);
    if (firstDifference(before, args) !== undefined)
      refuse(
        `what \`${name}\` writes to an argument, which its rule leaves out`,
        "Let it make its own workspace.",
      );
    if (typeof value !== "number") return value;
    const slopes = (operands: readonly unknown[], result: Numeric): Numeric[] => {
      const found = partials(operands, result);
      if (isNumeric(found)) return operands.map(() => found);
      return operands.map((_, k) => (get(found, k) ?? 0) as Numeric);
    };
    return applyPartials(value, args, slopes, RULED_ERROR);
  });
}

/** `fn`, with the derivatives of `model`. */
export const modelled = (fn: Method, model: Method): Method =>
  wrapped(fn, (self, args) => {
    const value = fn.apply(self, args.map(unbox));
    return args.some((arg) => arg instanceof Active)
      ? withSlopeOf(value as number, model(...args))
      : value;
  });
