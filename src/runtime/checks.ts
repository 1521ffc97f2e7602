// What generated functions check on entry, so that a bad shadow is an error and not a wrong number.
import {
  isContainer,
  isList,
  isNumberList,
  keysOf,
  objectsIn,
  read,
  seemsNumberList,
  stepTo,
} from "./containers.js";

/** Deeper than this, a value may be cyclic, and it pays to note where the walk has been. */
const SHALLOW = 6;

interface Misfit {
  readonly path: string;
  readonly problem: string;
  readonly ErrorType: new (message: string) => Error;
}

/** A part of a value, with its shadow and the way to it. */
interface Part {
  readonly value: unknown;
  readonly shadow: unknown;
  readonly depth: number;
  readonly key?: unknown;
  readonly above?: Part;
}

function misfitAt(part: Part, problem: string, ErrorType: Misfit["ErrorType"]): Misfit {
  let path = "";
  for (; part.above; part = part.above) path = stepTo(part.key) + path;
  return { path, problem, ErrorType };
}

/** What is wrong with the part itself, whatever it holds. */
function ownMisfit(part: Part, isFlat: boolean): Misfit | undefined {
  const { value, shadow } = part;
  if (typeof value === "number" && typeof shadow !== "number")
    return misfitAt(part, "is not a number", TypeError);
  if (!isList(shadow)) return isFlat ? misfitAt(part, "is not an array", TypeError) : undefined;
  if (!isContainer(value) || !isList(value) || shadow.length === value.length) return undefined;
  const last = value[value.length - 1];
  // Entries without a shadow need not be there.
  if (shadow.length < value.length && !isFlat && typeof last !== "number" && !isContainer(last))
    return undefined;
  const problem = `has length ${shadow.length}, but its value has length ${value.length}`;
  return misfitAt(part, problem, RangeError);
}

export function findMisfit(whole: unknown, wholeShadow: unknown): Misfit | undefined {
  const parts: Part[] = [{ value: whole, shadow: wholeShadow, depth: 0 }];
  let seen: Set<unknown> | undefined;
  for (const part of parts) {
    const { value, shadow, depth } = part;
    const isFlat = seemsNumberList(value);
    const misfit = ownMisfit(part, isFlat);
    if (misfit) return misfit;
    if (isFlat || !isContainer(value) || seen?.has(value)) continue;
    if (depth >= SHALLOW) (seen ??= new Set()).add(value);
    for (const key of keysOf(value)) {
      if (Array.isArray(shadow) && !((key as number) in value)) shadow[key as number] ??= 0;
      const [inner, held] = [read(value, key), read(shadow, key)];
      if (typeof inner === "number" ? typeof held !== "number" : isContainer(inner))
        parts.push({ value: inner, shadow: held, depth: depth + 1, key, above: part });
    }
  }
  return undefined;
}

/** Throws unless `shadow` has the shape of `value`, the argument called `name`. */
export function checkShadow(name: string, value: unknown, shadow: unknown): void {
  if (
    value instanceof Float64Array &&
    shadow instanceof Float64Array &&
    value.length === shadow.length
  )
    return;
  const misfit = findMisfit(value, shadow);
  if (misfit) throw new misfit.ErrorType(`The shadow of ${name}${misfit.path} ${misfit.problem}`);
}

function overlap(a: object, b: object): boolean {
  if (a === b) return true;
  if (!ArrayBuffer.isView(a) || !ArrayBuffer.isView(b) || a.buffer !== b.buffer) return false;
  return a.byteOffset < b.byteOffset + b.byteLength && b.byteOffset < a.byteOffset + a.byteLength;
}

const holdsReals = (value: unknown): value is object =>
  isContainer(value) || value instanceof DataView;

/** Whether two values have any memory in common. */
export function shareMemory(a: unknown, b: unknown): boolean {
  if (!holdsReals(a) || !holdsReals(b)) return false;
  if (isNumberList(a) && isNumberList(b)) return overlap(a, b);
  const owners = new Map<object, object[]>();
  const ownerOf = (object: object): object => (ArrayBuffer.isView(object) ? object.buffer : object);
  for (const object of objectsIn(a))
    if (!owners.get(ownerOf(object))?.push(object)) owners.set(ownerOf(object), [object]);
  return [...objectsIn(b)].some(
    (object) =>
      holdsReals(object) && owners.get(ownerOf(object))?.some((other) => overlap(object, other)),
  );
}

/**
 * Throws if the function writes to memory that `a` and `b` share while their shadows do not share
 * it; a shadow is `undefined` where the argument has none.
 */
export function checkSharing(
  names: string,
  a: unknown,
  b: unknown,
  aShadow: unknown,
  bShadow: unknown,
): void {
  const haveShadows = aShadow !== undefined && bShadow !== undefined;
  if (haveShadows && a !== b && !(seemsNumberList(a) && seemsNumberList(b) && overlap(a, b)))
    return;
  if (!shareMemory(a, b) || shareMemory(aShadow, bShadow)) return;
  const remedy = haveShadows ? "pass one shadow for both" : "pass a copy, or name both after @wrt";
  throw new RangeError(`${names} share memory that the function writes to: ${remedy}`);
}

/** A function with hand-written rules gets a copy of what it writes to, so that cannot be shared. */
export function checkApart(name: string, written: unknown, other: unknown): void {
  if (shareMemory(written, other))
    throw new RangeError(
      `${name} has hand-written derivatives and writes to an argument that shares memory with another: pass a copy`,
    );
}

/** Throws if one of `values`, which are about to be used as numbers, is an object. */
export function checkPrimitives(values: ArrayLike<unknown>): void {
  if (Array.from(values).some(isContainer))
    throw new TypeError(
      "adgen cannot follow a derivative through an object that is used as a number",
    );
}

/** Throws if an array at `keys` below `value` has a gap, or array methods of its own. `null` stands for every key. */
export function checkDense(name: string, value: unknown, ...keys: (string | null)[]): void {
  const visit = (part: unknown, level: number): void => {
    if (!isContainer(part)) return;
    if (level < keys.length)
      for (const key of keys[level] === null ? keysOf(part) : [keys[level]])
        visit(read(part, key), level + 1);
    else if (Array.isArray(part)) checkArray(name, part);
  };
  visit(value, 0);
}

function checkArray(name: string, array: readonly unknown[]): void {
  // Only the built-in prototype is itself an array.
  for (
    let own = Object.getPrototypeOf(array);
    own && !Array.isArray(own);
    own = Object.getPrototypeOf(own)
  ) {
    const method = Object.getOwnPropertyNames(own).find((key) => key in [] && !(key in {}));
    if (method)
      throw new TypeError(
        `adgen cannot follow the method "${method}" that the class of ${name} overrides. Pass a plain array.`,
      );
  }
  if (!array.includes(undefined)) return;
  for (let k = 0; k < array.length; k++)
    if (!(k in array))
      throw new RangeError(
        `${name} has a gap at index ${k}, which its array methods skip: fill the gap, or add \`| undefined\` to the type of its items`,
      );
}

export function checkUnchanged(
  name: string,
  before: readonly number[],
  after: readonly number[],
): void {
  if (before.length !== after.length || before.some((number, k) => !Object.is(number, after[k])))
    throw new Error(
      `${name} changed one of its arguments, which its derivative does not allow for: pass a copy`,
    );
}
