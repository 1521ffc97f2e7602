import { isMap, isNumberList, keysOf, read, write } from "./containers.js";

/** `value`, counted as a constant when differentiating. Arrays, maps and records are copied, deeply. */
export function stopGradient<T>(value: T): T {
  return typeof value === "object" ? (duplicate(value) as T) : value;
}

function duplicate(root: unknown): unknown {
  const copies = new Map<object, object>();
  const unfilled: object[] = [];
  const copyOf = (value: unknown): unknown => {
    if (typeof value !== "object" || value === null) return value;
    if (copies.has(value)) return copies.get(value);
    const isFlat = isNumberList(value) || (ArrayBuffer.isView(value) && "length" in value);
    const isPlain = Object.prototype.toString.call(value) === "[object Object]";
    const copy: object | undefined =
      isFlat || Array.isArray(value)
        ? (value as unknown[]).slice()
        : isMap(value)
          ? new Map()
          : isPlain
            ? Object.create(Object.getPrototypeOf(value))
            : undefined;
    copies.set(value, copy ?? value);
    if (copy && !isFlat) unfilled.push(value);
    return copy ?? value;
  };
  const whole = copyOf(root);
  for (const value of unfilled)
    for (const key of keysOf(value)) write(copies.get(value)!, key, copyOf(read(value, key)));
  return whole;
}
