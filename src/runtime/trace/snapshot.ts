// The real objects as they were before the function ran, from which each traced run gets a copy.
import { isObject } from "./operators.js";

export interface Contents {
  readonly prototype: object | null;
  /** The own properties, but for the items of a list. */
  readonly properties: readonly (readonly [PropertyKey, PropertyDescriptor])[];
  /** Those of an array or a set, the keys and values of a map in turn, or the time of a date. */
  readonly items: readonly unknown[];
  /** Those of a buffer. */
  readonly bytes?: Uint8Array;
}

const OF_EVERY_FUNCTION: readonly PropertyKey[] = [
  "length",
  "name",
  "prototype",
  "arguments",
  "caller",
];

function ownKeys(object: object): PropertyKey[] {
  if (ArrayBuffer.isView(object)) return [];
  if (Array.isArray(object)) return Object.keys(object).filter((key) => !(Number(key) >= 0));
  const keys = Reflect.ownKeys(object);
  return typeof object === "function" ? keys.filter((it) => !OF_EVERY_FUNCTION.includes(it)) : keys;
}

function itemsOf(object: object): unknown[] {
  if (Array.isArray(object)) return Array.prototype.slice.call(object);
  if (object instanceof Map) return [...Map.prototype.entries.call(object)].flat();
  if (object instanceof Set) return [...Set.prototype.values.call(object)];
  if (object instanceof Date) return [object.getTime()];
  return ArrayBuffer.isView(object) ? [object.buffer] : [];
}

/** It reads nothing from the object itself, which may be a proxy that takes no symbols. */
export const isBuffer = (object: object): object is ArrayBufferLike =>
  /ArrayBuffer$/.test(Object.getPrototypeOf(object)?.[Symbol.toStringTag]);

/** The exports of a transpiled module are accessors, which stand for plain variables. */
const isNamespace = (object: object): boolean =>
  ["__esModule", "default", Symbol.toStringTag].some((key) => Object.hasOwn(object, key));

export function contentsOf(object: object): Contents {
  const properties = ownKeys(object).map((key) => {
    const property = Object.getOwnPropertyDescriptor(object, key)!;
    const isExport = property.get && property.enumerable && isNamespace(object);
    return [
      key,
      isExport ? { value: Reflect.get(object, key), enumerable: true } : property,
    ] as const;
  });
  const bytes = isBuffer(object) ? new Uint8Array(object).slice() : undefined;
  return { prototype: Object.getPrototypeOf(object), properties, items: itemsOf(object), bytes };
}

export const partsOf = ({ properties, items }: Contents): unknown[] => [
  ...properties.map(([, { value }]) => value),
  ...items,
];

const areSame = (a: ArrayLike<unknown>, b: ArrayLike<unknown>): boolean =>
  a.length === b.length && Array.prototype.every.call(a, (item, k) => Object.is(item, b[k]));

export class Snapshot {
  private readonly contents = new Map<object, Contents>();

  /** `isFixed` tells the built-ins, classes and the like, which are not looked into. */
  constructor(roots: readonly unknown[], isFixed: (object: object) => boolean) {
    const pending = roots.filter(isObject);
    for (let object = pending.pop(); object; object = pending.pop()) {
      if (this.contents.has(object) || isFixed(object)) continue;
      const contents = contentsOf(object);
      this.contents.set(object, contents);
      for (const part of [contents.prototype, ...partsOf(contents)])
        if (isObject(part)) pending.push(part);
    }
  }

  of(object: object): Contents | undefined {
    return this.contents.get(object);
  }

  /** The data that could be reached from `roots`. */
  below(roots: readonly unknown[]): Set<object> {
    const found = new Set<object>();
    const add = (part: unknown): unknown =>
      typeof part === "object" && this.contents.has(part!) && found.add(part!);
    roots.forEach(add);
    for (const object of found) partsOf(this.contents.get(object)!).forEach(add);
    return found;
  }

  hasChanged(object: object): boolean {
    const [before, after] = [this.contents.get(object)!, contentsOf(object)];
    return !(
      areSame(partsOf(before), partsOf(after)) && areSame(before.bytes ?? [], after.bytes ?? [])
    );
  }
}
