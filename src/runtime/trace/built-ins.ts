// Stand-ins for the built-ins that take numbers. The rewritten program gets these for the real ones.
import { Active, applyPartials, atKink, isNumeric, unbox } from "./active.js";
import type { Numeric } from "./active.js";
import { ARRAY_METHODS } from "./array-methods.js";
import type { Method } from "./array-methods.js";
import { collectionFor } from "./collections.js";
import { rounding } from "./decimals.js";
import { withBoxes } from "./elements.js";
import { isObject, operate, plain, rules, same, Site, toNumeric, truthy } from "./operators.js";
import { numberIn } from "./text.js";
import { OwnDataView, TYPED_ARRAYS, typedArrayFor } from "./typed-arrays.js";

type MathFunction = (...args: number[]) => number;

export const standIns = new Map<unknown, unknown>();

export const standIn = <T>(value: T): T => (standIns.get(value) as T | undefined) ?? value;

/** Calls a method that may be a built-in. */
export const invoke = (self: unknown, method: Method, ...args: unknown[]): unknown =>
  Reflect.apply(standIn(method), self, args);

const onValues =
  (real: (...args: never[]) => unknown, convert: (arg: unknown) => unknown = unbox) =>
  (...args: unknown[]): unknown =>
    real(...(args.map(convert) as never[]));

/** `Math.max` and `Math.min` give the winner itself, or share the derivative among those that tie. */
const extreme =
  (real: MathFunction) =>
  (...args: unknown[]): Numeric => {
    const operands = args.map(toNumeric);
    const value = real(...operands.map((it) => unbox(it)));
    const winners = operands.filter((it) => unbox(it) === value);
    if (!winners.some((it) => it instanceof Active)) return value;
    if (winners.length === 1) return winners[0];
    return atKink(applyPartials(value, winners, () => winners.map(() => 1 / winners.length)));
  };

function hypot(...args: unknown[]): Numeric {
  const operands = args.map(toNumeric);
  const value = Math.hypot(...operands.map((it) => unbox(it)));
  if (!operands.some((it) => it instanceof Active)) return value;
  const { partials, error } = rules["Math.hypot"];
  const slopes = (all: readonly unknown[], result: Numeric): Numeric[] =>
    all.map((operand) => partials[0][0](operand as Numeric, 0, result));
  const result = applyPartials(value, operands, slopes, error);
  return value === 0 ? atKink(result) : result;
}

function mathFunction(name: string, real: MathFunction): unknown {
  if (name === "max" || name === "min") return extreme(real);
  if (name === "hypot") return hypot;
  if (/^(ceil|floor|round|trunc)$/.test(name)) return rounding(real);
  if (/^(clz32|imul|sign)$/.test(name)) return onValues(real, plain);
  const operator = `Math.${name}`;
  return real.length === 1
    ? (x: unknown) => operate(operator, real, x, 0)
    : (x: unknown, y: unknown) => operate(operator, real, x, y);
}

const inText = (value: unknown): Numeric | undefined => numberIn(String(value), "exact");

function parseJson(text: string, revive?: Method): unknown {
  return JSON.parse(text, function (key, parsed: unknown) {
    const value = (typeof parsed === "string" && numberIn(parsed, "json")) || parsed;
    return revive ? revive.call(this, key, value) : value;
  });
}

/** `Array.from` and its kin take any object with a length. */
const withPlainLength = (source: unknown): unknown =>
  isObject(source) && source.length instanceof Active
    ? { ...source, length: unbox(source.length) }
    : source;

/** Gives `own` the properties of `real`, as stand-ins where they have one. */
export function imitate(real: object, own: object): void {
  for (const key of Reflect.ownKeys(real).filter((it) => it !== "length"))
    Object.defineProperty(own, key, { value: standIn(Reflect.get(real, key)), writable: true });
  standIns.set(real, own);
}

/** The instances that other code makes of the real class count as those of `Own`. */
function replaceClass(Real: new (...args: never[]) => unknown, Own: object): void {
  const isInstance = Function.prototype[Symbol.hasInstance];
  function value(this: unknown, instance: unknown): boolean {
    return isInstance.call(this === Own ? Real : this, instance);
  }
  Object.defineProperties(Own, { name: { value: Real.name }, [Symbol.hasInstance]: { value } });
  standIns.set(Real, Own);
}

for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(Math)))
  if (typeof value === "function" && name !== "random")
    standIns.set(value, mathFunction(name, value as MathFunction));
for (const [name, method] of ARRAY_METHODS)
  if (name in Array.prototype) standIns.set(Reflect.get(Array.prototype, name), method);
for (const test of [Number.isFinite, Number.isInteger, Number.isNaN, Number.isSafeInteger])
  standIns.set(test, onValues(test));
for (const test of [isFinite, isNaN]) standIns.set(test, onValues(test, plain));

standIns
  .set(parseFloat, (text: unknown) =>
    text instanceof Active ? text : (inText(text) ?? parseFloat(text as string)),
  )
  .set(parseInt, (text: string, radix?: number) =>
    parseInt(String(unbox(isNumeric(text) ? text : (inText(text) ?? text))), unbox(radix)),
  )
  .set(JSON.parse, parseJson)
  .set(Object.is, (a: unknown, b: unknown) => {
    const isSame = Object.is(unbox(a), unbox(b));
    return isSame && (Number.isNaN(unbox(a)) || same(a, b, Site.sameValue));
  })
  .set(Array.from, function (this: unknown, source: unknown, ...rest: unknown[]) {
    return Reflect.apply(Array.from, this, [withPlainLength(source), ...rest]);
  })
  .set(Function.prototype.apply, function (this: Method, self: unknown, args?: unknown[]) {
    return Reflect.apply(this, self, withBoxes(args ?? []));
  });

imitate(JSON, {});
imitate(Number, function (...args: unknown[]) {
  const number = args.length > 0 ? toNumeric(args[0]) : 0;
  if (number instanceof Active) return number;
  return new.target ? (Object(Number(number)) as unknown) : Number(number);
});
imitate(Boolean, function (value: unknown) {
  return new.target ? (Object(truthy(value)) as unknown) : truthy(value);
});
for (const name of TYPED_ARRAYS) {
  const Real = Reflect.get(globalThis, name) as Parameters<typeof typedArrayFor>[0];
  replaceClass(Real, typedArrayFor(Real));
}
for (const Real of [Map, Set]) replaceClass(Real, collectionFor(Real as never));
replaceClass(DataView, OwnDataView);
