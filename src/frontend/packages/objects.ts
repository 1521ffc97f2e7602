// Looking into the objects that packages have made, without running their code where that can be helped.
import { types } from "node:util";

export const isObject = (value: unknown): value is object =>
  typeof value === "function" || (typeof value === "object" && value !== null);

/** An own property, read without running a getter. */
export const ownValue = (holder: object, key: string): unknown =>
  Object.getOwnPropertyDescriptor(holder, key)?.value;

/** Reading can run a getter, which may fail. */
export function attempt(read: () => unknown): unknown {
  try {
    return read();
  } catch {
    return undefined;
  }
}

export const valueAt = ({ holder, key }: { holder: unknown; key?: string }): unknown =>
  key === undefined ? holder : attempt(() => (holder as Record<string, unknown>)[key]);

/** `Array`, `Map`, `Object` and so on, in whichever context it was made. */
export const kindOf = (value: object): string => Object.prototype.toString.call(value).slice(8, -1);

/** The getters of such an object only pass on what a module exports. */
export const isModuleObject = (value: object): boolean => "__esModule" in value;

/** Whether CommonJS gives each module a variable of this name. */
export const isModuleVariable = (name: string): boolean => name === "exports" || name === "module";

/** All that an object holds. A getter stands for what it gives. */
export function partsOf(value: object): unknown[] {
  if (ArrayBuffer.isView(value)) return [];
  if (types.isMap(value)) return [...Map.prototype.entries.call(value)].flat();
  if (types.isSet(value)) return [...Set.prototype.values.call(value)];
  return Object.values(Object.getOwnPropertyDescriptors(value)).map(({ get, value: part }) =>
    get && isModuleObject(value) ? attempt(() => get.call(value)) : (get ?? (part as unknown)),
  );
}
