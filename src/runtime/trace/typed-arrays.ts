// The typed arrays of the rewritten program: real ones, whose methods know of the boxes beside them.
import { unbox } from "./active.js";
import { arrayMethod } from "./array-methods.js";
import type { Method } from "./array-methods.js";
import { get, noteBitView, set, withBoxes } from "./elements.js";
import { isObject, plain, sub } from "./operators.js";
import { isBuffer } from "./snapshot.js";

type List = Float64Array;
type ListClass = new (...args: unknown[]) => List;
type Mapper = (item: unknown, index: number) => unknown;

// prettier-ignore
export const TYPED_ARRAYS: readonly string[] = [
  "Float64Array", "Float32Array", "Int8Array", "Int16Array", "Int32Array", "Uint8Array",
  "Uint8ClampedArray", "Uint16Array", "Uint32Array",
];

// prettier-ignore
const AS_FOR_ARRAYS = [
  "at", "copyWithin", "entries", "every", "find", "findIndex", "findLast", "findLastIndex", "forEach",
  "includes", "indexOf", "join", "lastIndexOf", "reduce", "reduceRight", "reverse", "some", "values",
];
const MAKING_LISTS = ["filter", "map", "toReversed", "with"];

function itemsOf(source: unknown): ArrayLike<unknown> {
  if (Array.isArray(source)) return source;
  if (!ArrayBuffer.isView(source)) return Array.from(source as ArrayLike<unknown>);
  const items: unknown[] = [];
  for (let k = 0; k < (source as List).length; k++) items.push(get(source, k));
  return items;
}

function store(list: List, items: ArrayLike<unknown>, offset = 0): void {
  for (let k = 0; k < items.length; k++) set(list, offset + k, items[k]);
}

/** By the engine's own sort of typed arrays, which orders ties in its own way. */
function sorted(list: List, compare: unknown = sub): unknown[] {
  const items = itemsOf(list);
  const order = Float64Array.from(items, (_, k) => k);
  order.sort((i, j) => plain((compare as Method)(items[i], items[j])) as number);
  return Array.from(order, (k) => items[k]);
}

function methodsOf(Own: ListClass, real: List): Record<PropertyKey, unknown> {
  const asForArrays = (name: string) =>
    function (this: List, ...args: unknown[]): unknown {
      const result = arrayMethod(name).apply(withBoxes(this), args);
      if (MAKING_LISTS.includes(name)) return new Own(result);
      return name === "reverse" || name === "copyWithin" ? this : result;
    };
  const range = (list: List, ...ends: unknown[]): List =>
    real.subarray.apply(list, ends.map(unbox) as [number?]);
  return {
    ...Object.fromEntries([...AS_FOR_ARRAYS, ...MAKING_LISTS].map((it) => [it, asForArrays(it)])),
    [Symbol.iterator]: asForArrays("values"),
    subarray(this: List, ...ends: unknown[]) {
      return range(this, ...ends);
    },
    slice(this: List, ...ends: unknown[]) {
      return new Own(range(this, ...ends));
    },
    fill(this: List, value: unknown, ...ends: unknown[]) {
      const part = ends.length > 0 ? range(this, ...ends) : this;
      for (let k = 0; k < part.length; k++) set(part, k, value);
      return this;
    },
    set(this: List, source: unknown, offset: unknown = 0) {
      store(this, itemsOf(source), Number(unbox(offset)));
    },
    sort(this: List, compare?: unknown) {
      return (store(this, sorted(this, compare)), this);
    },
    toSorted(this: List, compare?: unknown) {
      return new Own(sorted(this, compare));
    },
  };
}

export function typedArrayFor(Real: ListClass): ListClass {
  const holdsBits = !Real.name.startsWith("Float");
  class Own extends Real {
    constructor(source?: unknown, ...range: unknown[]) {
      const items = isObject(source) && !isBuffer(source) ? itemsOf(source) : undefined;
      super(items ? items.length : unbox(source), ...range.map(unbox));
      if (items) store(this, items);
      else if (holdsBits && isObject(source)) noteBitView(this);
    }

    static from(source: unknown, map?: Mapper, self?: unknown): List {
      return new this(map ? Array.from(itemsOf(source), map, self) : itemsOf(source));
    }

    static of(...items: unknown[]): List {
      return new this(items);
    }
  }
  const methods = methodsOf(Own, Real.prototype);
  for (const key of Reflect.ownKeys(methods))
    Object.defineProperty(Own.prototype, key, { value: methods[key], writable: true });
  return Own;
}

export class OwnDataView extends DataView<ArrayBufferLike> {
  constructor(buffer: ArrayBufferLike, offset?: number, length?: number) {
    super(buffer, offset, length);
    noteBitView(this);
  }
}
