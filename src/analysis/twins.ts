// Which objects have a twin, the object of the same layout that holds their derivatives.
// Shapes that can meet in one variable form a family, and all its members have twins or none has.
import { keyOf } from "../ir/ir.js";
import type { Fn } from "../ir/ir.js";
import { isContainer, isNothing, mayBeNumber, newShape, NOTHING, NUMBER } from "../ir/types.js";
import { Primitive, reachableShapes, slotsOf } from "../ir/types.js";
import type { Shape, Slot, Type } from "../ir/types.js";
import { functionsFrom, walk } from "../ir/walk.js";
import { KEYED, placesAt } from "./flow.js";

interface Family {
  readonly members: Shape[];
  /** Its places are not told apart, so a twin has all of them or none. */
  isUniform: boolean;
  /** The places that twins have. */
  readonly mirrored: Set<string | undefined>;
}

export class Twins {
  private readonly families = new Map<Shape, Family>();
  private readonly shapes = new Map<Shape, Shape>();

  constructor(root: Fn, isActive: (place: Slot) => boolean) {
    const seen = new Set<Shape>();
    const meet = (type: Type): void => {
      this.unite(type);
      if (type.shapes.length > 0) reachableShapes(type, seen);
    };
    const computedKeys: Type[] = [];
    for (const fn of functionsFrom(root)) {
      for (const param of fn.params) meet(param.type);
      walk(fn.block, (it) => {
        for (const value of [...it.results, ...it.params]) meet(value.type);
        if (KEYED.has(it.op) && keyOf(it.args[1]) === undefined) computedKeys.push(it.args[0].type);
      });
    }
    for (const shape of seen) for (const slot of slotsOf(shape)) this.unite(slot.type);
    for (const type of computedKeys)
      for (const shape of type.shapes.filter(isContainer)) this.familyOf(shape).isUniform = true;

    const containers = [...seen].filter(isContainer);
    for (let changed = true; changed;) {
      changed = false;
      for (const shape of containers)
        for (const [key, slot] of [...shape.slots, [undefined, shape.rest] as const]) {
          const { mirrored, isUniform } = this.familyOf(shape);
          const [place] = shape.kind === "record" ? [slot] : placesAt(shape, undefined);
          const matters =
            (place && mayBeNumber(slot.type) && isActive(place)) || this.exist(slot.type);
          if (!matters || mirrored.has(isUniform ? undefined : key)) continue;
          mirrored.add(isUniform ? undefined : key);
          changed = true;
        }
    }
  }

  /** Whether objects of this type have twins. */
  exist(type: Type): boolean {
    return type.shapes.some((shape) => (this.families.get(shape)?.mirrored.size ?? 0) > 0);
  }

  /** Whether the twins of these objects have the place `key`. */
  mirror(type: Type, key: string | undefined): boolean {
    return type.shapes.some((shape) => {
      const family = this.families.get(shape);
      return family?.mirrored.has(family.isUniform ? undefined : key);
    });
  }

  /** The type of what a twin holds where the original holds `type`. */
  typeOf(type: Type): Type {
    const twinned = this.exist(type) ? type.shapes.filter(isContainer) : [];
    if (twinned.length === 0 && mayBeNumber(type)) return NUMBER;
    const others =
      type.primitives & ~(Primitive.missing | Primitive.number) ||
      type.shapes.length > twinned.length;
    return {
      primitives: (others ? Primitive.undefined : 0) | (type.primitives & Primitive.number),
      shapes: twinned.map((shape) => this.shapeOf(shape)).sort((a, b) => a.id - b.id),
    };
  }

  private shapeOf(shape: Shape): Shape {
    const known = this.shapes.get(shape);
    if (known) return known;
    const { kind, origin, keys, unusual } = shape;
    const typed = kind === "typed" ? { typedArray: "Float64Array" } : {};
    // The shadow of a shadow has the same declared type.
    const twinOf = shape.twinOf?.declared ? shape.twinOf : shape;
    const twin = newShape({ kind, origin, keys, unusual, twinOf, ...typed });
    this.shapes.set(shape, twin);
    const own = { primitives: 0, shapes: [shape] };
    for (const [key, { type, optional, hidden }] of shape.slots)
      if (this.mirror(own, key)) twin.slots.set(key, { type: this.typeOf(type), optional, hidden });
    twin.rest.type = this.mirror(own, undefined) ? this.typeOf(shape.rest.type) : NOTHING;
    return twin;
  }

  private familyOf(shape: Shape): Family {
    if (!this.families.has(shape)) {
      const isUniform = shape.kind !== "record" || !isNothing(shape.rest.type);
      this.families.set(shape, { members: [shape], isUniform, mirrored: new Set() });
    }
    return this.families.get(shape)!;
  }

  private unite(type: Type): void {
    const containers = type.shapes.filter(isContainer);
    for (const shape of containers) {
      const [small, large] = [this.familyOf(shape), this.familyOf(containers[0])].sort(
        (a, b) => a.members.length - b.members.length,
      );
      if (small === large) continue;
      large.isUniform ||= small.isUniform;
      for (const member of small.members) {
        large.members.push(member);
        this.families.set(member, large);
      }
    }
  }
}
