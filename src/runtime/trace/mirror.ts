// Which object of the rewritten program stands for which real one.
import { standIns } from "./built-ins.js";
import { isObject } from "./operators.js";
import { contentsOf, partsOf } from "./snapshot.js";
import type { Snapshot } from "./snapshot.js";

export type Class = new (...args: unknown[]) => object;

export const isPrototype = (object: object): boolean =>
  Object.getOwnPropertyDescriptor(object, "constructor")?.value?.prototype === object;

/** The classes of the language, their prototypes, and the functions that have stand-ins. */
export function isBuiltIn(object: object): boolean {
  if (standIns.has(object) || object === globalThis) return true;
  const owner: unknown = isPrototype(object) ? object.constructor : object;
  if (typeof owner !== "function" || owner.name.startsWith("bound ")) return false;
  return /\{\s*\[native code\]\s*\}$/.test(Function.prototype.toString.call(owner).slice(-40));
}

const kindOf = (object: object): string =>
  typeof object === "function" ? `function ${object.length}` : `${Array.isArray(object)}`;

/** Numbers that a closure takes from the constructor's parameters are NaN, and spoil what uses them. */
function blankInstance(Own: Class): object | undefined {
  for (const args of [new Array<number>(8).fill(NaN), []])
    try {
      return new Own(...args);
    } catch {
      // It may do without arguments, or else there is no such instance.
    }
  return undefined;
}

export class Mirror {
  private readonly copies = new Map<object, object>();
  private readonly taken = new Set<object>();
  /** Prototypes and functions without properties, which are taken to stay as they are. */
  private readonly fixed = new Set<object>();

  constructor(private readonly outer?: Mirror) {}

  private isTaken(own: object): boolean {
    return this.taken.has(own) || this.outer?.isTaken(own) === true;
  }

  /** A new instance has default parts, where the real one may have been given others. */
  private mayPairPrototypes(real: object | null, own: object | null): boolean {
    const known = this.counterpartOf(real!);
    if (known) return known === own;
    return !this.outer || real?.constructor?.name === own?.constructor?.name;
  }

  /** Walks a real value, as `snapshot` has it, and the program's own side by side. */
  pair(snapshot: Snapshot, realRoot: unknown, ownRoot: unknown): void {
    const pending: [unknown, unknown][] = [[realRoot, ownRoot]];
    for (const [real, own] of pending) {
      if (!isObject(real) || !isObject(own) || this.counterpartOf(real) || this.isTaken(own))
        continue;
      if (kindOf(real) !== kindOf(own) || isBuiltIn(real) || isBuiltIn(own) || real === own)
        continue;
      // Buffers cannot take another size, so lists of bytes are copied afresh.
      if (ArrayBuffer.isView(real) && ArrayBuffer.isView(own) && !isLaidOutAlike(real, own))
        continue;
      const [a, b] = [snapshot.of(real) ?? contentsOf(real), contentsOf(own)];
      if (!this.mayPairPrototypes(a.prototype, b.prototype)) continue;
      if (a.bytes?.length !== b.bytes?.length) continue;
      this.copies.set(real, own);
      this.taken.add(own);
      if (isPrototype(real)) this.fixed.add(real);
      if (typeof real === "function")
        pending.push([Reflect.get(real, "prototype"), Reflect.get(own, "prototype")]);
      pending.push([a.prototype, b.prototype]);
      const properties = new Map(b.properties);
      // The bundler writes the exports of a module as accessors.
      for (const [key, { value }] of a.properties)
        if (isObject(value) && properties.has(key)) pending.push([value, own[key]]);
      a.items.forEach((item, k) => isObject(item) && pending.push([item, b.items[k]]));
    }
  }

  readonly isFixed = (object: object): boolean =>
    this.fixed.has(object) || (!this.copies.has(object) && isBuiltIn(object));

  counterpartOf(real: object): object | undefined {
    return this.copies.get(real) ?? this.outer?.counterpartOf(real);
  }

  /**
   * A closure or a private class has no counterpart, but a constructor can make one. So this gives a
   * mirror in which the instances below `roots` that hold such things have new counterparts.
   */
  withNewInstances(snapshot: Snapshot, roots: readonly unknown[]): Mirror {
    const mirror = new Mirror(this);
    const objects = [...snapshot.below(roots)];
    const partsBelow = (part: unknown): unknown[] => {
      const contents = isObject(part) && snapshot.of(part);
      return contents && !Array.isArray(part) ? partsOf(contents) : [];
    };
    const lacksCopy = (part: unknown): boolean => {
      if (!isObject(part)) return false;
      const code = typeof part === "function" ? part : snapshot.of(part)?.prototype;
      return !!code && !!snapshot.of(code) && !mirror.counterpartOf(code);
    };
    // A closure in a part is most often its owner's, as are the observers of a scene's nodes.
    for (const isInPart of [true, false])
      for (const real of objects) {
        const prototype = this.counterpartOf(snapshot.of(real)!.prototype!);
        if (!prototype || mirror.counterpartOf(real)) continue;
        const parts = isInPart ? partsBelow(real).flatMap(partsBelow) : partsBelow(real);
        if (parts.some(lacksCopy))
          mirror.pair(snapshot, real, blankInstance(prototype.constructor as Class));
      }
    return mirror;
  }
}

const isLaidOutAlike = (a: ArrayBufferView, b: ArrayBufferView): boolean =>
  a.byteOffset === b.byteOffset &&
  a.byteLength === b.byteLength &&
  a.buffer.byteLength === b.buffer.byteLength;
