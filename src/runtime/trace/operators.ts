// JavaScript's operators on values that may be boxes. Plain numbers take a short way through each.
import { Active, applyRule, atKink, isNumeric, nodeOf, unbox } from "./active.js";
import type { Numeric, Rule } from "./active.js";
import { recording } from "./recording.js";
import { numberIn } from "./text.js";

/** By operator, as in `*`, `negate` and `Math.sin`. The program fills it in as it loads. */
export const rules: Record<string, Rule> = {};

export const isObject = (value: unknown): value is Record<PropertyKey, unknown> =>
  typeof value === "function" ||
  (typeof value === "object" && value !== null && !(value instanceof Active));

/** The language's own conversion, except that `valueOf` may return a box. */
function toPrimitive(value: unknown, hint: "default" | "number"): unknown {
  if (!isObject(value)) return value;
  const convert = value[Symbol.toPrimitive];
  if (typeof convert === "function") return convert.call(value, hint);
  for (const method of [value.valueOf, value.toString]) {
    const result: unknown = typeof method === "function" ? method.call(value) : value;
    if (!isObject(result)) return result;
  }
  throw new TypeError("Cannot convert object to primitive value");
}

/** Like unary `+`, but a `bigint` passes. */
export function toNumeric(value: unknown): Numeric {
  if (isNumeric(value)) return value;
  const primitive = toPrimitive(value, "number");
  if (primitive instanceof Active || typeof primitive === "bigint") return primitive as Numeric;
  return (typeof primitive === "string" && numberIn(primitive, "exact")) || Number(primitive);
}

/** For operators whose result has no derivative: comparisons and those on bits. */
export function plain(value: unknown): unknown {
  if (typeof value === "number") return value;
  const primitive = toPrimitive(value, "number");
  return unbox((typeof primitive === "string" && numberIn(primitive, "exact")) || primitive);
}

/** Whether a result gets a box though its operands have none. A whole number has no rounding error. */
export const countsConstant = (result: unknown): boolean =>
  recording.followsConstants &&
  !recording.isInRule &&
  typeof result === "number" &&
  !(recording.purpose === "rounding" && Number.isSafeInteger(result));

const arePlain = (a: unknown, b: unknown): boolean =>
  typeof a === "number" && typeof b === "number" && !recording.followsConstants;

const ROOTS = new Set(["Math.abs", "Math.sqrt", "Math.cbrt"]);

const isPower = (operator: string): boolean => operator === "**" || operator === "Math.pow";

const isRoot = (operator: string, second: Numeric): boolean =>
  isPower(operator) ? !Number.isInteger(unbox(second)) : ROOTS.has(operator);

export function operate(
  operator: string,
  compute: (x: number, y: number) => number,
  left: unknown,
  right: unknown,
): Numeric {
  const a = toNumeric(left);
  const b = toNumeric(right);
  const value = compute(unbox(a), unbox(b));
  const isActive = a instanceof Active || b instanceof Active || countsConstant(value);
  if (!isActive) return value;
  const result = applyRule(rules[operator], value, a, b);
  if (value === 1 && isPower(operator) && !recording.isInRule) recording.zeros.push(nodeOf(result));
  return value === 0 && isRoot(operator, b) ? atKink(result, a) : result;
}

const sum = (x: number, y: number): number => x + y;
const difference = (x: number, y: number): number => x - y;
const product = (x: number, y: number): number => x * y;
const quotient = (x: number, y: number): number => x / y;
const remainder = (x: number, y: number): number => x % y;
const power = (x: number, y: number): number => x ** y;
const opposite = (x: number): number => -x;

function addOrJoin(left: unknown, right: unknown): unknown {
  const a = toPrimitive(left, "default");
  const b = toPrimitive(right, "default");
  return typeof a === "string" || typeof b === "string" ? `${a}${b}` : operate("+", sum, a, b);
}

// Each is a function of its own, so that V8 can inline its short way.
export const add = (a: number, b: number): unknown => (arePlain(a, b) ? a + b : addOrJoin(a, b));
export const sub = (a: number, b: number): Numeric =>
  arePlain(a, b) ? a - b : operate("-", difference, a, b);
export const mul = (a: number, b: number): Numeric =>
  arePlain(a, b) ? a * b : operate("*", product, a, b);
export const div = (a: number, b: number): Numeric =>
  arePlain(a, b) ? a / b : operate("/", quotient, a, b);
export const rem = (a: number, b: number): Numeric =>
  arePlain(a, b) ? a % b : operate("%", remainder, a, b);
export const pow = (a: number, b: number): Numeric =>
  arePlain(a, b) ? a ** b : operate("**", power, a, b);
export const neg = (a: number): Numeric =>
  typeof a === "number" ? -a : operate("negate", opposite, a, 0);

/** `++` and `--`. */
export function step(value: unknown, by: number): unknown {
  if (arePlain(value, by)) return (value as number) + by;
  const number = toNumeric(value);
  return add(number as number, (typeof number === "bigint" ? BigInt(by) : by) as number);
}

const earlier: unknown[] = [];

/** `x++` as a value is `recall(x = step(remember(x), 1))`. */
export function remember(value: unknown): unknown {
  const number = toNumeric(value);
  earlier.push(number);
  return number;
}

export const recall = (): unknown => earlier.pop();

export const typeOf = (value: unknown): string =>
  value instanceof Active ? "number" : typeof value;

/** The sites of the equalities that built-ins test. Those of the program count from 0. */
export const Site = { search: -1, key: -2, sameValue: -3, truth: -4 } as const;

/** A 0 that has a derivative is false at this point only, as in `x || 0`. */
export const truthy = (value: unknown, site: number = Site.truth): boolean =>
  isNumeric(value) ? !same(value, 0, site) && !Number.isNaN(unbox(value)) : Boolean(value);

/** `===` at one place of the program. */
export function same(a: unknown, b: unknown, site: number): boolean {
  const { ties, isInRule } = recording;
  ties.countTest();
  if (!(a instanceof Active || b instanceof Active)) return a === b;
  const value = unbox(a);
  if (value !== unbox(b)) return false;
  return isInRule || !Number.isFinite(value) || ties.holds(site, nodeOf(a), nodeOf(b));
}

/** `==` at one place of the program. */
export function alike(a: unknown, b: unknown, site: number): boolean {
  if (!(a instanceof Active || b instanceof Active)) {
    recording.ties.countTest();
    return isNumeric(a) || isNumeric(b) ? plain(a) == plain(b) : a == b;
  }
  return a != null && b != null && same(toNumeric(a), toNumeric(b), site);
}
