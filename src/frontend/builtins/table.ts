// What JavaScript's built-in functions and methods do to the objects that they are given. One that is
// not listed is assumed to do the worst: to keep, write to and return any of them.
import type { ForeignEffect } from "../../ir/ir.js";
import { MATH_FUNCTIONS } from "../../ir/operators.js";
import { BOOLEAN, NUMBER, STRING } from "../../ir/types.js";
import type { Type } from "../../ir/types.js";

/** The subject of a method is its receiver, and that of a function its first argument. */
export interface BuiltInSignature {
  /** How it changes its subject. */
  readonly writes?: "items" | "size";
  /** What it stores in its subject: the other arguments, or their items. */
  readonly keeps?: "arguments" | "items";
  /**
   * The objects in its result: the subject, an item of it, a new container of its items, or one
   * that also has the arguments: whole, or `joined` as by `concat`. Otherwise the result is new or primitive.
   */
  readonly gives?: "subject" | "item" | "items" | "operands" | "joined";
  readonly callback?: Callback;
  /** It answers with a truth value or an index, from the type or from the contents of its operands. */
  readonly tests?: "type" | "contents";
  readonly comparesIdentity?: boolean;
  /** It may throw for reasons that its operands' types do not show. */
  readonly throws?: boolean;
  /** Two calls can differ or be told apart: it draws random numbers, reads a clock or logs. */
  readonly isObservable?: boolean;
  readonly result?: Type;
}

interface Callback {
  /** Which argument it is. */
  readonly position: number;
  /** Its parameters that receive items of the subject, and the one that receives the subject. */
  readonly items: readonly number[];
  readonly subject?: number;
  /** It may be absent, and receives the items of the items too. */
  readonly isReplacer?: boolean;
  /** What it returns ends up in the result; an accumulator also comes back as its first parameter. */
  readonly result?: "kept" | "accumulator";
}

const VISITOR: Callback = { position: 0, items: [0, 1], subject: 2 };
const ORDER: Callback = { position: 0, items: [0, 1] };
const TYPE_TEST: BuiltInSignature = { tests: "type", result: BOOLEAN };
const TYPED_ARRAYS =
  "Float16Array Float32Array Float64Array Int8Array Int16Array Int32Array Uint8Array Uint8ClampedArray Uint16Array Uint32Array BigInt64Array BigUint64Array";
const ERRORS = "Error RangeError TypeError SyntaxError EvalError ReferenceError URIError";

const table = (
  rows: readonly (readonly [string, BuiltInSignature])[],
): Map<string, BuiltInSignature> =>
  new Map(rows.flatMap(([names, row]) => names.split(" ").map((name) => [name, row] as const)));
const membersOf = (owners: string, names: string): string =>
  owners.replace(/\S+/g, (owner) => names.replace(/\S+/g, (name) => `${owner}.${name}`));

/** By name alone, for arrays, typed arrays, maps, sets, strings, numbers, dates and their iterators. */
const METHODS = table([
  ["push unshift add", { writes: "size", keeps: "arguments", gives: "subject" }],
  ["splice", { writes: "size", keeps: "arguments", gives: "items" }],
  ["set", { writes: "items", keeps: "arguments", gives: "subject", comparesIdentity: true }],
  ["fill", { writes: "items", keeps: "arguments", gives: "subject" }],
  ["pop shift", { writes: "size", gives: "item" }],
  ["next", { writes: "size", gives: "items" }],
  ["delete", { writes: "size", comparesIdentity: true, result: BOOLEAN }],
  ["clear", { writes: "size" }],
  ["reverse copyWithin", { writes: "items", gives: "subject" }],
  ["sort", { writes: "items", gives: "subject", callback: ORDER }],
  ["exec test", { writes: "items" }],
  ["subarray valueOf", { gives: "subject" }],
  ["at", { gives: "item" }],
  ["get", { gives: "item", comparesIdentity: true }],
  ["slice flat toReversed keys values entries", { gives: "items" }],
  ["concat", { gives: "joined" }],
  ["with toSpliced", { gives: "operands" }],
  ["toSorted", { gives: "items", callback: ORDER }],
  ["filter", { gives: "items", callback: VISITOR }],
  ["find findLast", { gives: "item", callback: VISITOR }],
  ["forEach some every findIndex findLastIndex", { callback: VISITOR }],
  ["map flatMap", { callback: { ...VISITOR, result: "kept" } }],
  [
    "reduce reduceRight",
    { gives: "item", callback: { position: 0, items: [0, 1], subject: 3, result: "accumulator" } },
  ],
  ["includes has", { tests: "contents", comparesIdentity: true, result: BOOLEAN }],
  ["indexOf lastIndexOf", { tests: "contents", comparesIdentity: true, result: NUMBER }],
  ["hasOwnProperty propertyIsEnumerable", { tests: "contents", result: BOOLEAN }],
  ["isPrototypeOf", TYPE_TEST],
  ["startsWith endsWith", { result: BOOLEAN }],
  ["charCodeAt localeCompare getTime getTimezoneOffset", { result: NUMBER }],
  [
    "join toString toLocaleString toFixed toPrecision toExponential toLowerCase toUpperCase trim charAt substring padStart padEnd repeat toISOString",
    { result: STRING },
  ],
  ["split match matchAll search replace replaceAll", {}],
]);

/** By their paths, and with `new` or without. */
const FUNCTIONS = table([
  [membersOf("Math", MATH_FUNCTIONS.join(" ")), { result: NUMBER }],
  ["Number parseInt parseFloat Number.parseInt Number.parseFloat Date.UTC", { result: NUMBER }],
  ["Math.random Date.now performance.now", { isObservable: true, result: NUMBER }],
  ["String String.fromCharCode", { result: STRING }],
  ["Boolean Array.isArray ArrayBuffer.isView isNaN isFinite", TYPE_TEST],
  [membersOf("Number", "isNaN isFinite isInteger isSafeInteger"), TYPE_TEST],
  ["Object.is", { ...TYPE_TEST, comparesIdentity: true }],
  ["Object.hasOwn", { tests: "contents", result: BOOLEAN }],
  [`Object.keys Object.getOwnPropertyNames Symbol Symbol.for ArrayBuffer ${ERRORS}`, {}],
  [`${TYPED_ARRAYS} ${membersOf(TYPED_ARRAYS, "of")}`, {}],
  [membersOf(TYPED_ARRAYS, "from"), { callback: { position: 1, items: [0] } }],
  ["Array.from", { gives: "items", callback: { position: 1, items: [0], result: "kept" } }],
  ["Object.values Object.entries Object.fromEntries", { gives: "items" }],
  ["Map Set WeakMap WeakSet", { gives: "items" }],
  ["Array Array.of", { gives: "operands" }],
  ["Object.freeze Object.seal Object.preventExtensions", { gives: "subject" }],
  ["Object.assign", { writes: "size", keeps: "items", gives: "subject" }],
  [
    "JSON.stringify",
    { throws: true, callback: { position: 1, items: [1], subject: 1, isReplacer: true } },
  ],
  ["JSON.parse BigInt RegExp structuredClone", { throws: true }],
  [
    `Date ${membersOf("console", "log info warn error debug trace table assert dir count time timeEnd timeLog group groupEnd")}`,
    { isObservable: true },
  ],
]);

const OBSERVABLE_GLOBALS = new Set(["console", "Date", "performance", "crypto"]);
const GLOBALS = new Set([
  ...[...FUNCTIONS.keys()].map((path) => path.split(".")[0]),
  ...OBSERVABLE_GLOBALS,
  ...["DataView", "AggregateError", "NaN", "Infinity", "undefined", "arguments"],
]);

/** Whether it is one of the language's own globals, none of which knows of the program's state. */
export const isBuiltInGlobal = (name: string): boolean => GLOBALS.has(name);

export const methodSignature = (name: string | undefined): BuiltInSignature | undefined =>
  METHODS.get(name ?? "");

/** The method that a path such as `Array.prototype.slice` names. */
export const methodAt = (path: string): string | undefined =>
  /^\w+\.prototype\.(\w+)$/.exec(path)?.[1];

export const functionSignature = (path: string): BuiltInSignature | undefined =>
  methodSignature(methodAt(path)) ?? FUNCTIONS.get(path);

/** Whether code that gets hold of what `path` names could draw random numbers, read a clock or log. */
export function isObservablePath(path: string): boolean {
  const listed = FUNCTIONS.get(path);
  if (listed) return listed.isObservable === true;
  return path === "Math" || OBSERVABLE_GLOBALS.has(path.split(".")[0]);
}

/** The effect on the code list of a call that is passed through. */
export function effectOf(signature: BuiltInSignature | undefined): ForeignEffect {
  if (!signature || signature.writes) return "mutates";
  if (signature.isObservable) return "observable";
  return signature.throws ? "throws" : signature.tests ? "inspects" : "pure";
}
