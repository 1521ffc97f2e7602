import { isFloatArray, isNumberList, keysOf, read, write } from "./containers.js";

/** `value`, counted as a constant when differentiating. Arrays, maps and records are copied, deeply. */
export function stopGradient<T>(value: T): T {
  return typeof value === "object" ? (duplicate(value, new Map()) as T) : value;
}

function duplicate(value: unknown, copies: Map<unknown, unknown>): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (copies.has(value)) return copies.get(value);
  const isFlat =
    isNumberList(value) || isFloatArray(value) || (ArrayBuffer.isView(value) && "length" in value);
  const isPlain = Object.prototype.toString.call(value) === "[object Object]";
  const copy: object | undefined =
    isFlat || Array.isArray(value)
      ? (value as unknown[]).slice()
      : value instanceof Map
        ? new Map()
        : isPlain
          ? Object.create(Object.getPrototypeOf(value))
          : undefined;
  copies.set(value, copy ?? value);
  if (copy && !isFlat)
    for (const key of keysOf(value)) write(copy, key, duplicate(read(value, key), copies));
  return copy ?? value;
}
