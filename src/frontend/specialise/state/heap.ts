// The types of memory. They only grow, and the program is specialised again until none does.
import { isNothing, join, mayBe, MISSING, NOTHING, Primitive, slotsOf } from "../../../ir/types.js";
import type { Shape, Slot, Type } from "../../../ir/types.js";

export class Heap {
  /** The records whose keys are listed, by the program or by whoever gets its outputs. */
  private readonly listed = new Set<Shape>();
  /** The lengths of those lists of arguments that nothing writes to. */
  private readonly lengths = new Map<Shape, number | undefined>();
  private shrinksOutside = false;
  private changed = false;

  /** Notes that something has grown, so that what was made of it must be made again. */
  invalidate(): void {
    this.changed = true;
  }

  /** Whether anything has grown since this was last asked. */
  takeChanges(): boolean {
    const { changed } = this;
    this.changed = false;
    return changed;
  }

  grow(slot: Slot, type: Type): void {
    const grown = join(slot.type, type);
    this.changed ||= grown !== slot.type;
    slot.type = grown;
  }

  /** Notes a write of `type` to `key`, or to any place where there is no key. */
  write(shape: Shape, key: string | undefined, type: Type): void {
    if (shape.kind === "typed") return;
    const isLocal = shape.origin === "local";
    // A field of an instance or closure can be read before it is first written.
    if (shape.standsFor === "instance") type = join(type, MISSING);
    if (key !== undefined && !shape.slots.has(key) && shape.kind === "record" && isLocal) {
      shape.slots.set(key, { type: NOTHING, optional: shape.standsFor !== "instance" });
      this.changed = true;
    }
    const named = key === undefined ? undefined : shape.slots.get(key);
    const isClosed = !isLocal && shape.slots.size > 0 && isNothing(shape.rest.type);
    const written = named
      ? [named]
      : isClosed && key === undefined
        ? [...shape.slots.values()]
        : slotsOf(shape);
    for (const slot of written) this.grow(slot, type);
    // Once any place can be written, all places have one type.
    if (isLocal && !isNothing(shape.rest.type)) {
      for (const slot of shape.slots.values()) this.grow(shape.rest, slot.type);
      for (const slot of shape.slots.values()) this.grow(slot, shape.rest.type);
    }
  }

  /** Notes that `key`, or any key, may be deleted. */
  remove(shape: Shape, key: string | undefined): void {
    if (shape.kind === "array") this.shrink(shape);
    for (const [name, slot] of shape.kind === "record" ? shape.slots : [])
      if ((key ?? name) === name) {
        this.grow(slot, MISSING);
        this.changed ||= !slot.optional;
        slot.optional = true;
      }
  }

  list(shapes: Iterable<Shape>): void {
    const count = this.listed.size;
    for (const shape of shapes)
      if (shape.kind === "record" && shape.origin === "local") this.listed.add(shape);
    this.changed ||= this.listed.size > count;
  }

  shrink(shape: Shape): void {
    this.changed ||= !shape.holey;
    shape.holey = true;
    if (shape.origin === "local" || this.shrinksOutside) return;
    this.shrinksOutside = this.changed = true;
  }

  /** An array from outside may also be shortened under another name, or be declared to have gaps. */
  mayHaveGaps({ holey, kind, origin, rest }: Shape): boolean {
    const isOutside = kind === "array" && origin !== "local";
    return holey || (isOutside && (this.shrinksOutside || mayBe(rest.type, Primitive.undefined)));
  }

  /** Notes that the length of a list may change. */
  loosen(shape: Shape): void {
    if (this.lengths.get(shape) === undefined) return;
    this.lengths.set(shape, undefined);
    this.changed = true;
  }

  isListed(shape: Shape): boolean {
    return this.listed.has(shape);
  }

  noteLength(shape: Shape, length: number): void {
    if (!this.lengths.has(shape)) this.lengths.set(shape, length);
  }

  lengthOf(shape: Shape): number | undefined {
    return this.lengths.get(shape);
  }
}
