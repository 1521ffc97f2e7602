// Sorts the objects of a region into classes, by unification: two objects are of one class if they
// can meet in a variable, a place or a cell of the tape.
import { keyOf } from "../../../src/ir/ir.js";
import type { Fn, Instruction, Operand } from "../../../src/ir/ir.js";
import type { Shape } from "../../../src/ir/types.js";
import { functionsFrom, walk } from "../../../src/ir/walk.js";
import type { Flat } from "./flatten.js";
import { sortOf, Unfit } from "./support.js";
import type { Sort } from "./support.js";

/** The key of a list's items among the places of a class. */
export const ITEMS = Symbol("items");
export type Key = string | typeof ITEMS;

export type Trait = "written" | "appended" | "resized" | "startsShort" | "viewed" | "holey";

export interface Class {
  sort: Sort;
  /** `record`, `Array` and names of typed arrays. */
  readonly kinds: Set<string>;
  readonly places: Map<Key, Class>;
  readonly traits: Set<Trait>;
  readonly shapes: Set<Shape>;
  /** The instructions that make its objects. */
  readonly makers: Instruction[];
  mergedInto?: Class;
}

export function kindsOf(shape: Shape): string[] {
  if (shape.kind !== "array") return [shape.typedArray ?? shape.kind];
  return shape.unusual && shape.slots.size === 0 ? ["Array", "Float64Array"] : ["Array"];
}

export const isRecord = ({ type }: Operand): boolean => type.shapes[0]?.kind === "record";

export function placeKey([object, key]: readonly Operand[]): Key {
  if (!isRecord(object)) return ITEMS;
  if (key.kind !== "constant") throw new Unfit("it computes the key of a record");
  return keyOf(key)!;
}

function newClass(sort: Sort, shapes: readonly Shape[] = []): Class {
  return {
    sort,
    shapes: new Set(shapes),
    kinds: new Set(shapes.flatMap(kindsOf)),
    places: new Map(),
    traits: new Set(),
    makers: [],
  };
}

export function find(given: Class): Class {
  return given.mergedInto ? (given.mergedInto = find(given.mergedInto)) : given;
}

function unify(first: Class, second: Class): void {
  const [a, b] = [find(first), find(second)];
  if (a === b) return;
  if (a.sort === "none") a.sort = b.sort;
  b.mergedInto = a;
  for (const kind of b.kinds) a.kinds.add(kind);
  for (const trait of b.traits) a.traits.add(trait);
  for (const shape of b.shapes) a.shapes.add(shape);
  a.makers.push(...b.makers);
  if ((b.sort !== "none" && b.sort !== a.sort) || (a.kinds.has("record") && a.kinds.size > 1))
    throw new Unfit("a variable or a list holds values of different kinds");
  for (const [key, held] of b.places) unify(placeIn(a, key), held);
}

function placeIn(owner: Class, key: Key): Class {
  const { places } = find(owner);
  if (!places.has(key)) places.set(key, newClass("none"));
  return find(places.get(key)!);
}

/** The classes and all that their objects hold. */
export function below(roots: readonly Class[]): Set<Class> {
  const found = new Set(roots.map(find));
  for (const { places } of found) for (const held of places.values()) found.add(find(held));
  return found;
}

/** One object may come in by two ways, where the code around the region gave it two names. */
function unifyAliases(given: readonly Class[]): void {
  const all = [...below(given)];
  for (const a of all.filter(({ traits }) => traits.has("written"))) {
    const alias = all.find((b) => b !== a && [...b.shapes].some((shape) => a.shapes.has(shape)));
    if (alias) return (unify(a, alias), unifyAliases(given));
  }
}

export class Classes {
  /** By operand, by cell of the tape, and by the spelling of a global. */
  private readonly known = new Map<unknown, Class>();

  constructor(
    private readonly flat: Flat,
    sharedCells: ReadonlySet<object>,
  ) {
    const given = [
      ...flat.root.params.map((it) => this.of(it)),
      ...[...sharedCells].map((it) => this.under(it)),
    ];
    for (const fn of functionsFrom(flat.root))
      walk(fn.block, (it) => {
        this.connect(it);
        if (it.op === "global") given.push(this.of(it.results[0]));
      });
    unifyAliases(given);
  }

  of(operand: Operand): Class {
    const sort = sortOf(operand);
    if (!sort) throw new Unfit("a variable holds values of different kinds");
    if (operand.kind !== "value") return newClass(sort);
    return this.under(operand, () => newClass(sort, operand.type.shapes));
  }

  /** What a cell of the tape or a global holds. */
  under(key: unknown, make = () => newClass("none")): Class {
    if (!this.known.has(key)) this.known.set(key, make());
    return find(this.known.get(key)!);
  }

  private join(targets: readonly Operand[], ...sources: (readonly Operand[])[]): void {
    for (const source of sources)
      targets.forEach((target, k) => unify(this.of(target), this.of(source[k])));
  }

  private hold(object: Operand, key: Key, value: Operand): void {
    unify(placeIn(this.of(object), key), this.of(value));
  }

  private mark(object: Operand, ...traits: Trait[]): void {
    for (const trait of traits) this.of(object).traits.add(trait);
  }

  private connectCall({ params, block }: Fn, { args, results }: Instruction): void {
    this.join(params, args);
    this.join(results, block.yields);
  }

  private connect(it: Instruction): void {
    const { args, results } = it;
    const [[object], [result]] = [args, results];
    if (["array", "record", "allocate", "view"].includes(it.op)) this.of(result).makers.push(it);
    switch (it.op) {
      case "compute":
        if (it.operator === "select") this.join(results, [args[1]], [args[2]]);
        else if (sortOf(result) === "object") this.join(results, args);
        return;
      case "if":
        return this.join(results, ...it.blocks.map((block) => block.yields));
      case "loop":
        return this.join(results, it.params, args, it.blocks[1].yields);
      case "call":
        return this.connectCall(it.callee, it);
      case "global":
        return unify(this.under(it.spelling), this.of(result));
      case "push":
      case "pop":
        return unify(this.under(it.cell), this.of(result ?? args[1]));
      case "array":
        if (args.length <= 1) this.mark(result, "startsShort");
        return args.forEach((item) => this.hold(result, ITEMS, item));
      case "record":
        return args.forEach((field, k) => this.hold(result, it.keys[k]!, field));
      case "allocate":
        if (
          !this.flat.filled.has(result) &&
          result.type.shapes.some(({ kind }) => kind !== "typed")
        )
          this.mark(result, "holey");
        return;
      case "view":
        this.mark(object, "viewed");
        return this.join(results, args);
      case "load":
        return this.hold(object, placeKey(args), result);
      case "store":
      case "accumulate":
        this.mark(object, "written");
        return this.hold(object, placeKey(args), args[2]);
      case "touch":
        this.mark(object, "written");
        return unify(placeIn(this.of(object), placeKey(args)), newClass("number"));
      case "append":
        this.mark(object, "written", "resized", "appended");
        return this.hold(object, ITEMS, args[1]);
      case "removeLast":
      case "resize":
        return this.mark(object, "written", "resized");
    }
  }
}
