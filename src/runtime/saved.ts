import { isMap, isSet, objectsIn } from "./containers.js";

/** What one object held. Every typed array stands here as a `Float64Array`. */
type Copy =
  | { readonly kind: "typed"; object: Float64Array; readonly items: Float64Array }
  | { readonly kind: "array"; readonly object: unknown[]; readonly items: unknown[] }
  | {
      readonly kind: "map";
      readonly object: Map<unknown, unknown>;
      readonly items: [unknown, unknown][];
    }
  | { readonly kind: "set"; readonly object: Set<unknown>; readonly items: unknown[] }
  | {
      readonly kind: "record";
      readonly object: Record<string, unknown>;
      readonly keys: string[];
      readonly items: unknown[];
    };

/** Allocating a typed array costs more than a short pass of a loop, so that of `old` is used again. */
function copyOf(object: object, old: Copy | undefined): Copy {
  if (ArrayBuffer.isView(object)) {
    const { buffer, byteOffset, byteLength } = object;
    const view =
      object instanceof DataView ? new Uint8Array(buffer, byteOffset, byteLength) : object;
    const list = view as Float64Array;
    if (
      old?.kind !== "typed" ||
      old.items.length !== list.length ||
      old.items.constructor !== list.constructor
    )
      return { kind: "typed", object: list, items: list.slice() };
    old.object = list;
    old.items.set(list);
    return old;
  }
  if (Array.isArray(object)) return { kind: "array", object, items: object.slice() };
  if (isMap(object)) return { kind: "map", object, items: [...object] };
  if (isSet(object)) return { kind: "set", object, items: [...object] };
  const record = object as Record<string, unknown>;
  return {
    kind: "record",
    object: record,
    keys: Object.keys(record),
    items: Object.values(record),
  };
}

// Only what differs is written, since an object may be frozen.
function restoreArray(array: unknown[], items: readonly unknown[]): void {
  if (array.length !== items.length) array.length = items.length;
  for (let k = 0; k < items.length; k++) {
    if (Object.is(array[k], items[k]) && (items[k] !== undefined || k in array === k in items))
      continue;
    if (k in items) array[k] = items[k];
    else Reflect.deleteProperty(array, k);
  }
}

function restoreRecord(
  record: Record<string, unknown>,
  keys: readonly string[],
  items: readonly unknown[],
): void {
  const present = Object.keys(record);
  // Keys keep the order in which they were added, so all after the first one out of place must go.
  const inPlace = present.findIndex((key, k) => key !== keys[k]);
  for (const key of inPlace < 0 ? [] : present.slice(inPlace)) Reflect.deleteProperty(record, key);
  for (let k = 0; k < keys.length; k++)
    if (!Object.is(record[keys[k]], items[k]) || (items[k] === undefined && !(keys[k] in record)))
      record[keys[k]] = items[k];
}

/** The contents of some objects at one moment. */
export class Saved {
  private readonly copies: Copy[] = [];

  /** Replaces what was saved before. */
  save(objects: Iterable<object>): this {
    let count = 0;
    for (const object of objects) {
      this.copies[count] = copyOf(object, this.copies[count]);
      count++;
    }
    if (this.copies.length > count) this.copies.length = count;
    return this;
  }

  /** Roughly in numbers: an object costs as much as a dozen. */
  get size(): number {
    return this.copies.reduce((sum, { items }) => sum + 12 + items.length, 0);
  }

  restore(): void {
    for (const copy of this.copies) {
      if (copy.kind === "typed") copy.object.set(copy.items);
      else if (copy.kind === "array") restoreArray(copy.object, copy.items);
      else if (copy.kind === "record") restoreRecord(copy.object, copy.keys, copy.items);
      else if (copy.kind === "set") {
        copy.object.clear();
        for (const item of copy.items) copy.object.add(item);
      } else {
        copy.object.clear();
        for (const [key, item] of copy.items) copy.object.set(key, item);
      }
    }
  }
}

/** Notes the present contents of all that `value` reaches, and returns what puts them back. */
export function snapshot(value: unknown): () => void {
  const saved = new Saved().save(objectsIn(value));
  return () => saved.restore();
}
