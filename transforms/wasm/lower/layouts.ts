// Decides how each class of objects lies in the kernel's memory, and how the runtime copies it.
import type { Instruction } from "../../../src/ir/ir.js";
import type { Layout, Place, Type } from "../../../src/kernel/ir.js";
import type { Content, Transfer } from "../../../src/runtime/kernel-format.js";
import { below, find, ITEMS, kindsOf } from "./classes.js";
import type { Class, Key } from "./classes.js";
import { Unfit } from "./support.js";

const SMALL_INTEGERS = /^(Int(8|16|32)|Uint(8|8Clamped|16))Array$/;

const holdsIntegers = ({ kinds }: Class): boolean =>
  [...kinds].every((kind) => SMALL_INTEGERS.test(kind));

/** Whether a store past the end lengthens the list. Where it does not, the kernel gives up on one. */
export const growsByStores = ({ traits, kinds }: Class): boolean =>
  traits.has("startsShort") && traits.has("written") && !traits.has("appended") && kinds.size === 1;

export class Layouts {
  private readonly layouts = new Map<Class, Layout>();
  private readonly places = new Map<Class, Map<Key, Place>>();

  of(group: Class): Layout {
    if (!this.layouts.has(group)) {
      const { kinds, traits, places } = group;
      const isRecord = kinds.has("record");
      const isResized = traits.has("resized") || growsByStores(group);
      if (isResized && kinds.size > 1) throw new Unfit("a list that grows may be a typed array");
      const items = places.get(ITEMS);
      this.layouts.set(group, {
        index: this.layouts.size,
        isRecord,
        stride: items && (find(items).sort === "object" || holdsIntegers(group)) ? 4 : 8,
        isIndirect: isResized || traits.has("viewed"),
        isResized,
      });
    }
    return this.layouts.get(group)!;
  }

  placeIn(group: Class, key: Key): Place {
    const places = this.places.get(group) ?? new Map<Key, Place>();
    this.places.set(group, places);
    if (!places.has(key)) {
      const held = find(group.places.get(key)!);
      const holds = held.sort === "object" ? this.of(held) : undefined;
      const type: Type = holds ? "address" : holdsIntegers(group) ? "int" : "real";
      places.set(key, { layout: this.of(group), type, holds });
    }
    return places.get(key)!;
  }

  contentOf(held: Class): Content {
    if (held.sort === "none") throw new Unfit("it handles `undefined` or `null`");
    return held.sort === "object" ? this.of(held).index : held.sort;
  }

  /** By the index of each layout. `given` classes come in from JavaScript, and `returned` ones go out. */
  transfers(given: readonly Class[], returned: readonly Class[]): Transfer[] {
    const changed = [...below(given)].filter(({ traits }) => traits.has("written"));
    const leaving = below([...returned, ...changed.flatMap(({ places }) => [...places.values()])]);
    const crossing = new Set([...below(given), ...leaving]);
    const transfers: Transfer[] = [];
    for (const group of crossing)
      if (group.sort === "object")
        transfers[this.of(group).index] = this.transferOf(group, leaving.has(group));
    return Array.from(transfers, (transfer) => transfer ?? {});
  }

  private transferOf(group: Class, isLeaving: boolean): Transfer {
    const { kinds, places, traits, makers } = group;
    const made = new Set(isLeaving ? makers.flatMap((it) => formsMadeBy(it, group)) : []);
    if (made.size > 1 || made.has(undefined))
      throw new Unfit("it hands on an object that could not be made again from its contents");
    const isWritten = traits.has("written") || undefined;
    if (kinds.has("record")) {
      const fields = [...places].map(
        ([key, held]) => [key as string, this.contentOf(find(held))] as const,
      );
      return { fields, isWritten };
    }
    const held = places.get(ITEMS);
    const items = held && (holdsIntegers(group) ? "integer" : this.contentOf(find(held)));
    return { kinds: [...kinds], items, isWritten, makes: [...made][0] };
  }
}

/** `undefined` stands for an object that the runtime could not rebuild. */
function formsMadeBy(it: Instruction, { places }: Class): (string | undefined)[] {
  const { shapes } = it.results[0].type;
  if (it.op === "view") return [undefined];
  if (shapes[0].kind !== "record") return shapes.flatMap(kindsOf);
  const keys = [...places.keys()];
  const isWhole = it.op === "record" && keys.every((key, k) => key === it.keys[k]);
  return [isWhole && !keys.includes("__proto__") ? "record" : undefined];
}
