// A declared type does not say whether a field is an accessor, or whether a callback changes it.
// These checks look at the fields that generated code uses.
import { isList, isMap } from "./containers.js";

/**
 * The fields in use, where `""` stands for all items or entries. A number ends a path: 0 at a plain
 * field, and n where the layout that starts n levels up repeats.
 */
export interface Layout {
  readonly [key: string]: Layout | number;
}

type Holder = Record<string, unknown>;

/** A long list is searched in full only when it is first seen. */
let searched = new WeakMap<object, number>();
const SHORT = 16;

function itemsOf(container: object, skipsKnown: boolean): ArrayLike<unknown> {
  const items = isList(container)
    ? container
    : isMap(container)
      ? [...container.values()]
      : Object.values(container);
  if (!skipsKnown || items.length <= SHORT) return items;
  if (searched.get(container) === items.length) return [items[0]];
  searched.set(container, items.length);
  return items;
}

function forEachField(
  root: unknown,
  layout: Layout,
  skipsKnown: boolean,
  visit: (holder: Holder, key: string) => void,
): void {
  const pending: [value: unknown, layouts: Layout[]][] = [[root, [layout]]];
  let seen: Set<unknown> | undefined;
  for (const [value, layouts] of pending) {
    if (typeof value !== "object" || value === null) continue;
    for (const key in layouts[0]) {
      const inner = layouts[0][key];
      if (key !== "" || isMap(value)) visit(value as Holder, key);
      if (inner === 0) continue;
      const next = typeof inner === "number" ? layouts.slice(inner - 1) : [inner, ...layouts];
      const parts = key === "" ? itemsOf(value, skipsKnown) : [(value as Holder)[key]];
      for (let k = 0; k < parts.length; k++) {
        const isCyclic = typeof inner === "number" && (seen ??= new Set()).has(parts[k]);
        if (typeof inner === "number") seen!.add(parts[k]);
        if (!isCyclic) pending.push([parts[k], next]);
      }
    }
  }
}

function descriptorOf(object: object, key: string): PropertyDescriptor | undefined {
  const above = Object.getPrototypeOf(object) as object | null;
  return (
    Object.getOwnPropertyDescriptor(object, key) ?? (above ? descriptorOf(above, key) : undefined)
  );
}

function isAccessor(holder: Holder, key: string): boolean {
  const found = Object.getOwnPropertyDescriptor(holder, key) ?? descriptorOf(holder, key);
  return found !== undefined && found.writable === undefined;
}

/** A search that fails has not come to its end, so it counts for nothing. */
function fail(message: string): never {
  searched = new WeakMap();
  throw new TypeError(message);
}

const MAP_METHODS = ["get", "set", "has"] as const;

/** A test runner may hand over a Map from another realm, with other functions. */
const isBuiltIn = (method: unknown): boolean => /\[native code]\s*}$/.test(String(method));

/** Throws if one of the fields, which carry derivatives or are written to, runs code of its own. */
export function checkFields(place: string, value: unknown, layout: Layout): void {
  forEachField(value, layout, true, (holder, key) => {
    const method =
      key === "" &&
      MAP_METHODS.find((name) => holder[name] !== Map.prototype[name] && !isBuiltIn(holder[name]));
    if (method)
      fail(
        `adgen cannot follow the method "${method}" that a Map in ${place} overrides. Pass a plain Map.`,
      );
    if (isAccessor(holder, key))
      fail(
        `adgen cannot follow the accessor "${key}" of ${place}, which its type declares as a field. Declare it with \`get\`, or give the parameter the type of its class.`,
      );
  });
}

/** A getter passes for a constant field, unless reading it changes it. */
export function checkGetters(place: string, value: unknown, layout: Layout): void {
  forEachField(value, layout, true, (holder, key) => {
    if (!isAccessor(holder, key)) return;
    const [first, second] = [holder[key], holder[key]];
    if (typeof first !== "object" && !Object.is(first, second))
      fail(
        `The accessor "${key}" of ${place} gives another value each time, and its type declares it as a field. Declare it with \`get\`.`,
      );
  });
}

/** Whether `object` has an accessor other than that of `prototype`. */
export function overridesAccessor(object: object, prototype: object, key: string): boolean {
  if (Object.getPrototypeOf(object) === prototype && !Object.hasOwn(object, key)) return false;
  const [own, inherited] = [descriptorOf(object, key), descriptorOf(prototype, key)];
  return own?.get !== inherited?.get || own?.set !== inherited?.set;
}

/** Notes the numbers at `layout`, and returns what throws if they have changed since. */
export function watchNumbers(message: string, value: unknown, layout: Layout): () => void {
  const read = (): unknown[] => {
    const numbers: unknown[] = [];
    forEachField({ value }, { value: layout }, false, (holder, key) => {
      const part = holder[key];
      if (isList(part)) for (let k = 0; k < part.length; k++) numbers.push(part[k]);
      else numbers.push(part);
    });
    return numbers;
  };
  const before = read();
  return () => {
    const after = read();
    if (after.length !== before.length || after.some((it, k) => !Object.is(it, before[k])))
      throw new Error(message);
  };
}
