// One way to walk arrays, float arrays, maps and records.

export type FloatArray = Float32Array | Float64Array;
export type Container = object;

export const isFloatArray = (value: unknown): value is FloatArray =>
  ArrayBuffer.isView(value) && (value as FloatArray)[Symbol.toStringTag]?.startsWith("Float");

/** Whether a value has a shadow that is an object. */
export const isContainer = (value: unknown): value is Container =>
  typeof value === "object" &&
  value !== null &&
  (!ArrayBuffer.isView(value) || isFloatArray(value));

/** By the tag, since `instanceof` misses one from another realm, as `structuredClone` gives under Jest. */
export const isMap = (value: unknown): value is Map<unknown, unknown> =>
  (value as Map<unknown, unknown> | undefined)?.[Symbol.toStringTag] === "Map";

export const isSet = (value: unknown): value is Set<unknown> =>
  (value as Set<unknown> | undefined)?.[Symbol.toStringTag] === "Set";

export const isList = (value: unknown): value is ArrayLike<unknown> =>
  Array.isArray(value) || ArrayBuffer.isView(value);

/** A list of numbers, judged by its two ends so that checking a shadow takes no time. */
export const seemsNumberList = (value: unknown): value is ArrayLike<number> =>
  value instanceof Float64Array ||
  (Array.isArray(value)
    ? typeof value[0] === "number" &&
      typeof value[value.length - 1] === "number" &&
      (value.length > 8 || value.every(isNumber))
    : isFloatArray(value));

/** A gap counts as a number, since one may be stored there; `null` and `undefined` do not. */
export function isNumberList(value: unknown): value is ArrayLike<number> {
  if (!seemsNumberList(value)) return false;
  if (Array.isArray(value))
    for (let k = value.length - 2; k > 0; k--)
      if (typeof value[k] !== "number" && k in value) return false;
  return true;
}

const isNumber = (value: unknown): boolean => typeof value === "number";

export function keysOf(container: Container): unknown[] {
  if (!isList(container)) return isMap(container) ? [...container.keys()] : Object.keys(container);
  // `Array.from` is far slower.
  const indices: number[] = [];
  for (let k = 0; k < container.length; k++) indices.push(k);
  return indices;
}

/** Whether a record has just these keys, in this order. */
export function hasKeys(record: object, keys: readonly string[]): boolean {
  let count = 0;
  for (const key in record) if (key !== keys[count++]) return false;
  return count === keys.length;
}

export function read(container: unknown, key: unknown): unknown {
  return isMap(container)
    ? container.get(key)
    : (container as Record<string, unknown> | undefined)?.[key as string];
}

export function write(container: Container, key: unknown, value: unknown): void {
  if (isMap(container)) container.set(key, value);
  else (container as Record<string, unknown>)[key as string] = value;
}

/**
 * Visits the places below `keys` of `record` in the order in which numbers are counted: depth first,
 * by index and by key. It enters neither a list of numbers nor an object from within itself. `visit`
 * gets what it returned for the place above.
 */
export function forEachPlace<T>(
  record: Container,
  keys: readonly unknown[],
  top: T,
  visit: (part: unknown, key: unknown, above: T, container: Container) => T,
): void {
  // A linked list can be longer than the call stack is deep.
  const stack = [{ container: record, keys, above: top, next: 0 }];
  let within: Set<Container> | undefined;
  while (stack.length > 0) {
    const level = stack[stack.length - 1];
    if (level.next === level.keys.length) {
      within?.delete(level.container);
      stack.pop();
      continue;
    }
    const key = level.keys[level.next++];
    const part = read(level.container, key);
    if (within?.has(part as Container)) continue;
    const above = visit(part, key, level.above, level.container);
    if (!isContainer(part) || isNumberList(part)) continue;
    (within ??= new Set()).add(part);
    stack.push({ container: part, keys: keysOf(part), above, next: 0 });
  }
}

/** How a key is written in a path. */
export const stepTo = (key: unknown): string =>
  typeof key === "string" ? `.${key}` : `[${String(key)}]`;

/** Every object that can be reached from `value`, integer arrays included. */
export function objectsIn(
  value: unknown,
  found = new Set<object>(),
  skips?: (object: object) => boolean,
): Set<object> {
  const pending = [value];
  while (pending.length > 0) {
    const next = pending.pop();
    if (typeof next !== "object" || next === null || found.has(next) || skips?.(next)) continue;
    found.add(next);
    if (ArrayBuffer.isView(next) || isNumberList(next)) continue;
    const parts = Array.isArray(next)
      ? next
      : isMap(next) || isSet(next)
        ? [...next.values(), ...next.keys()]
        : Object.values(next);
    for (const part of parts) if (typeof part === "object") pending.push(part);
  }
  return found;
}
