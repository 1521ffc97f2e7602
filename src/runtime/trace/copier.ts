// Copies of real values for the rewritten program, with its own classes and functions.
import { standIn, standIns } from "./built-ins.js";
import { isPrototype } from "./mirror.js";
import type { Class, Mirror } from "./mirror.js";
import { isObject } from "./operators.js";
import { refuse } from "./recording.js";
import type { Contents, Snapshot } from "./snapshot.js";

/** Stands for a function that the program has no copy of. */
const unknownFunction = (name: string) =>
  function (): never {
    return refuse(
      `${name ? `\`${name}\`` : "a function"}, which reaches the traced code from outside and has no traced copy`,
      "Make the object inside the function or at the top of its file, or import its class there.",
    );
  };

/** Brings real values into the program as a snapshot has them. One object has one copy. */
export class Copier {
  private readonly made = new Map<object, object>();
  private readonly unfilled: [object, Contents][] = [];

  /** With `isApart`, even data that the program has a counterpart of is copied afresh. */
  constructor(
    private readonly mirror: Mirror,
    private readonly snapshot: Snapshot,
    private readonly isApart = false,
  ) {}

  copy(real: unknown): unknown {
    const root = this.start(real);
    for (let next = this.unfilled.pop(); next; next = this.unfilled.pop()) this.fill(...next);
    return root;
  }

  private start(real: unknown): unknown {
    if (!isObject(real)) return real;
    const known = this.made.get(real);
    if (known) return known;
    const contents = this.snapshot.of(real);
    const counterpart = this.mirror.counterpartOf(real);
    if (!contents) return counterpart ?? ownBuiltIn(real);
    if (this.isApart && counterpart && typeof real === "function") return counterpart;
    const own = (this.isApart ? undefined : counterpart) ?? this.blank(real, contents);
    this.made.set(real, own);
    this.unfilled.push([own, contents]);
    return own;
  }

  private blank(real: object, { prototype, items, bytes }: Contents): object {
    if (typeof real === "function") return unknownFunction(real.name);
    if (bytes) return new ArrayBuffer(bytes.length);
    const own = ArrayBuffer.isView(real)
      ? viewLike(real, this.start(items[0]))
      : emptyLike(real, items);
    return Object.setPrototypeOf(own, this.start(prototype) as object | null) as object;
  }

  private fill(own: object, { properties, items, bytes }: Contents): void {
    const parts = items.map((item) => this.start(item));
    if (bytes) new Uint8Array(own as ArrayBuffer).set(bytes);
    else if (ArrayBuffer.isView(own)) return;
    else if (own instanceof Date) own.setTime(parts[0] as number);
    else if (Array.isArray(own) && !Object.isFrozen(own)) {
      own.length = 0;
      own.length = parts.length;
      parts.forEach((part, k) => (own[k] = part));
    } else if (own instanceof Map || own instanceof Set) {
      own.clear();
      if (own instanceof Set) parts.forEach((part) => own.add(part));
      else for (let k = 0; k < parts.length; k += 2) own.set(parts[k], parts[k + 1]);
    }
    if (!Array.isArray(own) && typeof own !== "function") dropKeysOutOfOrder(own, properties);
    for (const [key, property] of properties) this.define(own, key, property);
  }

  private define(own: object, key: PropertyKey, property: PropertyDescriptor): void {
    const { get, set, enumerable } = property;
    const present = Object.getOwnPropertyDescriptor(own, key);
    const value = this.start(property.value);
    // The program's own accessors stay, and so does whatever it has frozen.
    if (present && (!present.writable || Object.is(present.value, value))) return;
    if (present) return void Reflect.set(own, key, value);
    const unknown = unknownFunction(String(key));
    const kind = get || set ? { get: unknown, set: unknown } : { value, writable: true };
    Reflect.defineProperty(own, key, { ...kind, enumerable, configurable: true });
  }
}

function ownBuiltIn(real: object): unknown {
  const Own = isPrototype(real) && standIns.get(real.constructor);
  return Own ? (Own as Class).prototype : standIn(real);
}

function viewLike(view: ArrayBufferView, buffer: unknown): object {
  const { length = view.byteLength, [Symbol.toStringTag]: name } = view as Partial<Float64Array>;
  const View = standIn(Reflect.get(globalThis, name!) as Class);
  return new View(buffer, view.byteOffset, length);
}

function emptyLike(real: object, items: readonly unknown[]): object {
  if (Array.isArray(real)) return [];
  if (real instanceof Date) return new Date(items[0] as number);
  if (real instanceof RegExp) return new RegExp(real);
  const Collection = [Map, Set, WeakMap, WeakSet].find((it) => real instanceof it);
  return Collection ? new (Collection as Class)() : {};
}

/** Leaves the keys that `own` has in common with the start of `properties`. */
function dropKeysOutOfOrder(own: object, properties: Contents["properties"]): void {
  const wanted = properties.filter(([, it]) => it.enumerable).map(([key]) => key);
  let inOrder = 0;
  for (const key of Object.keys(own))
    if (key === wanted[inOrder]) inOrder++;
    else if ("value" in Object.getOwnPropertyDescriptor(own, key)!)
      Reflect.deleteProperty(own, key);
}
