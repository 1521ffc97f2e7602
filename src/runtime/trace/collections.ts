// Maps and sets whose keys may be boxes. A key keeps its box, and is found by its value.
import { isNumeric, unbox } from "./active.js";
import type { Numeric } from "./active.js";
import { same, Site } from "./operators.js";

type Collection = Map<unknown, unknown>;
type CollectionClass = new (items?: unknown) => Collection;

/** For each collection, the first key that it was given of each value. */
const keysByValue = new WeakMap<Collection, Map<number, Numeric>>();

export function collectionFor(Real: CollectionClass): CollectionClass {
  const real = Real.prototype as Record<string, (...args: unknown[]) => unknown>;
  const Own = class extends Real {};
  const heldKey = (collection: Collection, key: Numeric, adds: boolean): Numeric => {
    if (!keysByValue.has(collection)) keysByValue.set(collection, new Map());
    const keys = keysByValue.get(collection)!;
    const held = keys.get(unbox(key));
    if (held !== undefined && real.has.call(collection, held))
      return same(key, held, Site.key) ? held : key;
    if (adds) keys.set(unbox(key), key);
    return key;
  };
  for (const name of ["add", "delete", "get", "has", "set"].filter((it) => it in real)) {
    const adds = name === "add" || name === "set";
    function value(this: Collection, key: unknown, item: unknown): unknown {
      return real[name].call(this, isNumeric(key) ? heldKey(this, key, adds) : key, item);
    }
    Object.defineProperty(Own.prototype, name, { value, writable: true });
  }
  return Own;
}
