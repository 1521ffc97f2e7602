// What instructions read and write, in regions: parts of memory that cannot overlap each other.
import { keyOf } from "../ir/ir.js";
import type { Block, Fn, Instruction, InstructionOf, Operand } from "../ir/ir.js";
import { isContainer, reachableShapes, slotsAt, slotsOf } from "../ir/types.js";
import type { Shape, Type } from "../ir/types.js";
import { containsDeeply, functionsFrom, walk } from "../ir/walk.js";
import { WRITES, writtenOperands } from "./flow.js";

/** A slot of a local object or a tape cell; or, by name, a kind of place in outside objects. */
export type Region = object | string;

/** Written by unknown code, and read with every place that it can reach. */
const ANYTHING_OUTSIDE = "outside";

const LISTS = ["rows", "items", "typed"];

/** A list can be passed for a record that has only a length or numbered fields. */
function mayBeList({ slots }: Shape): boolean {
  for (const name of slots.keys()) if (!/^(\d+|length)$/.test(name)) return false;
  return true;
}

/** The operands of passed-through code, parts of which its result may be or hold. */
export function operandsReturned(it: InstructionOf<"foreign">): Operand[] {
  const givesObjects = it.results.some(({ type }) =>
    type.shapes.some((shape) => shape.origin !== "local" || shape.rest.type.shapes.length > 0),
  );
  return givesObjects && !it.isRuntime && it.effect !== "inspects" ? it.args : [];
}

export class Effects {
  /** The shapes that code outside the program can hold. */
  readonly exposed = new Set<Shape>();
  private readonly ofFunctions = new Map<Fn, Set<Region>>();
  private readonly ofBlocks = new WeakMap<Block, Set<Region>>();

  /** The `ignored` instructions count as writing nothing. */
  constructor(
    readonly root: Fn,
    private readonly ignored: ReadonlySet<Instruction> = new Set(),
  ) {
    const functions = functionsFrom(root);
    const seen = new Set<Shape>();
    for (const param of root.params) reachableShapes(param.type, this.exposed);
    for (const fn of functions)
      walk(fn.block, (it) => {
        for (const result of it.results)
          if (result.type.shapes.length > 0) reachableShapes(result.type, seen);
        if (it.op === "foreign")
          for (const arg of [...writtenOperands(it), ...operandsReturned(it)])
            reachableShapes(arg.type, this.exposed);
      });
    for (const shape of seen)
      if (shape.origin !== "local")
        reachableShapes({ primitives: 0, shapes: [shape] }, this.exposed);

    const calls: (readonly [caller: Set<Region>, callee: Fn])[] = [];
    for (const fn of functions) {
      const own = new Set<Region>();
      this.ofFunctions.set(fn, own);
      walk(fn.block, (it) => {
        if (it.op === "call") calls.push([own, it.callee]);
        else if (it.op !== "compute") for (const region of this.writes(it)) own.add(region);
      });
    }
    for (let changed = true; changed;) {
      changed = false;
      for (const [own, callee] of calls) {
        const count = own.size;
        for (const region of this.ofFunctions.get(callee)!) own.add(region);
        changed ||= own.size > count;
      }
    }
  }

  /** The regions that the instruction itself reads. */
  reads(it: Instruction): Region[] {
    const [object, key] = it.args;
    switch (it.op) {
      case "load":
        return this.readAt(object.type, keyOf(key));
      case "length":
        return this.readAt(
          { primitives: 0, shapes: object.type.shapes.filter((shape) => shape.kind !== "typed") },
          undefined,
        );
      case "slice":
      case "convert":
        return this.readAt(object.type, undefined);
      case "copy":
        return this.readAt(it.args[1].type, undefined);
      case "global":
        return it.constant ? [] : [ANYTHING_OUTSIDE];
      case "pop":
        return [it.cell];
      case "record":
        return it.keys[0] === undefined && object ? this.readAt(object.type, undefined) : [];
      case "throw":
      case "partials":
      case "supplied":
      case "linearise":
      case "derivative":
      case "region":
      case "foreign":
        return [ANYTHING_OUTSIDE, ...it.args.flatMap((arg) => this.regionsBelow(arg))];
      default:
        return [];
    }
  }

  /** The regions that the instruction itself writes. */
  writes(it: Instruction): Region[] {
    if (this.ignored.has(it)) return [];
    if (it.op === "push") return [it.cell];
    if (WRITES.has(it.op)) {
      const key =
        it.op === "store" || it.op === "accumulate" || it.op === "touch"
          ? keyOf(it.args[1])
          : undefined;
      return it.args[0].type.shapes.flatMap((shape) => this.writeAt(shape, key));
    }
    if (it.op !== "foreign") return [];
    if (it.effect === "reshapes")
      return it.args[0].type.shapes.flatMap((shape) => this.regionsAt(shape, undefined));
    const changed = it.isRuntime
      ? it.args.filter((_, k) => !it.holes[k].readOnly)
      : writtenOperands(it);
    const own = changed.flatMap((arg) => this.regionsBelow(arg));
    return it.effect === "unknown" || (it.effect === "mutates" && !it.isRuntime)
      ? [ANYTHING_OUTSIDE, ...own]
      : own;
  }

  /** The regions that the instruction writes, in its blocks and callee too. */
  writesWithin(it: Instruction): Iterable<Region> {
    if (it.op === "call") return this.ofFunctions.get(it.callee)!;
    return it.blocks.length === 0
      ? this.writes(it)
      : it.blocks.flatMap((block) => [...this.writtenIn(block)]);
  }

  writtenIn(block: Block): Set<Region> {
    if (!this.ofBlocks.has(block))
      this.ofBlocks.set(block, new Set(block.body.flatMap((it) => [...this.writesWithin(it)])));
    return this.ofBlocks.get(block)!;
  }

  get writtenAnywhere(): ReadonlySet<Region> {
    return this.ofFunctions.get(this.root)!;
  }

  regionsBelow({ type }: Pick<Operand, "type">): Region[] {
    return [...reachableShapes(type)].flatMap((shape) => this.regionsAt(shape, undefined));
  }

  regionsAt(shape: Shape, key: string | undefined): Region[] {
    if (!isContainer(shape)) return [];
    if (!this.exposed.has(shape))
      return shape.kind === "record" ? slotsAt(shape, key) : [shape.rest];
    const side = shape.twinOf ? "twin " : "";
    if (shape.kind === "record") {
      const names = key === undefined ? [...shape.slots.keys()] : shape.slots.has(key) ? [key] : [];
      return [
        ...names.map((name) => `${side}field ${name}`),
        ...(names.length > 0 && mayBeList(shape) ? LISTS.map((it) => side + it) : []),
        `${side}entries`,
        ...(shape.slots.has(key!) ? [] : [`${side}any field`]),
      ];
    }
    if (shape.kind !== "array") return [side + shape.kind];
    const slots = slotsOf(shape);
    const holdsObjects = slots.some((slot) => slot.type.shapes.length > 0);
    const holdsOthers = !holdsObjects || slots.some((slot) => slot.type.primitives & 1);
    const kinds = [
      holdsObjects && "rows",
      holdsOthers && "items",
      shape.unusual && shape.slots.size === 0 && "typed",
    ];
    return kinds.filter((kind) => kind).map((kind) => side + kind);
  }

  private writeAt(shape: Shape, key: string | undefined): Region[] {
    const regions = this.regionsAt(shape, key);
    if (shape.kind !== "record" || !shape.slots.has(key!)) return regions;
    // Another name for an outside record may read this field as an entry of a dictionary.
    return this.exposed.has(shape)
      ? [regions[0], `${shape.twinOf ? "twin " : ""}any field`]
      : [regions[0]];
  }

  private readAt(type: Type, key: string | undefined): Region[] {
    const regions = type.shapes.flatMap((shape) => this.regionsAt(shape, key));
    return type.shapes.some((shape) => this.exposed.has(shape) && !shape.twinOf)
      ? [...regions, ANYTHING_OUTSIDE]
      : regions;
  }
}

/** Whether the instruction itself must run even if nothing uses its results or reads what it writes. */
export function isObservable(it: Instruction): boolean {
  return (
    it.op === "throw" ||
    (it.op === "foreign" && ["throws", "observable", "mutates", "unknown"].includes(it.effect))
  );
}

export const isUnknownCode = (it: Instruction): boolean =>
  it.op === "foreign" && it.effect === "unknown";

export const callsUnknownCode = (root: Fn): boolean =>
  containsDeeply(root.block.body, isUnknownCode);
