// What one attempt at specialising a program knows. It all only grows, and the program is
// specialised again and again until nothing does.
import { ts } from "ts-morph";
import { refuse } from "../../diagnostics.js";
import type { Diagnostic } from "../../diagnostics.js";
import type { Builder } from "../../ir/builder.js";
import type { Code, Fn, Instruction, Operand, Origin } from "../../ir/ir.js";
import { isNothing, join, MISSING, newShape, NOTHING, slotsOf } from "../../ir/types.js";
import { mayBe, Primitive, typeOfShape } from "../../ir/types.js";
import type { Shape, Slot, Type } from "../../ir/types.js";
import type { Linker } from "../link/linker.js";
import type { Excerpt } from "../lower/excerpts.js";
import { lower } from "../lower/functions.js";
import type { Lowered } from "../lower/functions.js";
import type { Live } from "../packages/realm.js";
import type { FunctionLike } from "../syntax.js";
import type { Original } from "./as-it-is.js";
import type { Class, ClassNode } from "./classes.js";
import type { Cursor } from "./iteration.js";
import { Narrowing } from "./narrowing.js";
import type { PrivateCopy } from "./private-state.js";

/** Something that is known when compiling: a function, a class or a namespace. */
export type Known =
  | { readonly kind: "closure"; readonly code: Code }
  /** A model is the prelude's version of a package's function. */
  | ({
      readonly kind: "function";
      readonly spelling: string;
      readonly isModel?: boolean;
    } & Callable)
  | {
      readonly kind: "class";
      readonly node: ClassNode;
      readonly live?: Live;
      readonly spelling: string;
    }
  | { readonly kind: "namespace"; readonly symbol: ts.Symbol; readonly spelling: string }
  /** An object of a package that holds functions. */
  | { readonly kind: "object"; readonly value: object; readonly spelling: string }
  | { readonly kind: "bodiless"; readonly symbol: ts.Symbol; readonly spelling: string }
  | {
      readonly kind: "builtIn";
      readonly spelling: string;
      /** It is `Math.random`, or what the user has put in its place in a package. */
      readonly draws?: boolean;
    };

export type Spelled = Exclude<Known, { kind: "closure" }>;

export interface Callable {
  readonly node: FunctionLike;
  /** Where `node` lies in a package, which is no part of the TypeScript program. */
  readonly live?: Live;
}

/** One function, specialised for one place that calls it. */
export interface Instance {
  readonly code: Code;
  readonly fn: Fn;
  readonly caller: Instance | undefined;
  readonly depth: number;
  /** Which functions its arguments are. */
  readonly signature: string;
  readonly params: Slot[];
  readonly result: Slot;
  /** Per instruction, what must be the same in every round: shapes, callees, carried types. */
  readonly memory: Map<object, Map<unknown, unknown>>;
  /** For the prelude's functions, the user's call. */
  readonly origin: Origin | undefined;
  /** What to call as it is, should this instance be refused. */
  readonly fallback: ts.Node | undefined;
  round: number;
}

/** What outlives an attempt. */
export class Catalogue {
  /** Functions and classes that can only be called as they are, with the reasons. */
  readonly opaque = new Map<ts.Node, readonly Diagnostic[]>();
  /** Private objects that a copy cannot stand in for, by their variable or by themselves. */
  readonly state = new Map<object, string>();
  /** Constants that cannot be made again, because their identity is tested. */
  readonly compared = new Set<ts.Node>();
  /** The package's function that each piece of code is, or is nested in. */
  readonly lives = new Map<Code, Live>();
  /** Closures that lowering refused. */
  readonly refused = new Map<Code, readonly Diagnostic[]>();
  readonly excerpts = new Map<Code, Excerpt>();
  private readonly lowered = new Map<unknown, Map<ts.Node, Lowered>>();
  private readonly memory = new Map<unknown, unknown>();
  private readonly tags = new Map<object, string>();

  constructor(readonly linker: Linker) {}

  lower(node: ts.Node, live?: Live): Lowered {
    const known = this.lowered.get(live) ?? new Map<ts.Node, Lowered>();
    this.lowered.set(live, known);
    if (!known.has(node)) {
      const { checker, packages } = this.linker.source;
      const lowered = lower(live ? packages.checkerOf(node.getSourceFile()) : checker, node);
      for (const { code, refusals, excerpt } of lowered.nested) {
        if (live) this.lives.set(code, live);
        if (refusals.length > 0) this.refused.set(code, refusals);
        if (code !== lowered.code && !ts.isAccessor(code.syntax)) this.excerpts.set(code, excerpt);
      }
      known.set(node, lowered);
    }
    return known.get(node)!;
  }

  once<T>(key: unknown, make: () => T): T {
    if (!this.memory.has(key)) this.memory.set(key, make());
    return this.memory.get(key) as T;
  }

  /** What tells the closures of a function, or the instances of a class, from others at run time. */
  tagOf(owner: { readonly name: string }): string {
    if (!this.tags.has(owner)) this.tags.set(owner, `${owner.name}#${this.tags.size + 1}`);
    return this.tags.get(owner)!;
  }
}

export class World {
  readonly linker: Linker;
  readonly checker: ts.TypeChecker;
  readonly known = new Map<Shape, Known>();
  readonly classes = new Map<Shape, Class>();
  /** The syntax that makes each stand-in which could be the real thing instead. */
  readonly makers = new Map<Shape, ts.Node>();
  /** Why a function had to be left as it is. */
  readonly causes = new Map<Shape, readonly Diagnostic[]>();
  /** The constant that each of these objects is a copy of. */
  readonly remade = new Map<Shape, ts.Node>();
  private shrinksOutside = false;
  readonly copies = new Map<Shape, PrivateCopy>();
  /** The copies that the program writes to. */
  readonly scratch = new Set<Shape>();
  /** The records whose keys are listed, by the program or by whoever gets its outputs. */
  readonly listed = new Set<Shape>();
  /** The user's `[]`, in which a store by index can leave gaps. */
  readonly startsEmpty = new Set<Shape>();
  /** The records that are spread from outside objects, and so have fields that no type lists. */
  readonly extended = new Set<Shape>();
  readonly originals = new Map<Fn, Original>();
  /** The lengths of those lists of arguments that nothing writes to. */
  readonly lengths = new Map<Shape, number | undefined>();
  /** What each `typeof` that is left for run time can answer. */
  readonly possibleNames = new WeakMap<Operand, string[]>();
  readonly narrowing = new Narrowing();
  readonly cursors = new WeakMap<Operand, Cursor>();
  /** Closures and instances that need a tag to be told from others at run time. */
  readonly tags = new Map<Shape, string>();
  readonly instances = new Map<Code, Instance[]>();
  instanceCount = 0;
  round = 0;
  changed = false;
  refusals: { readonly instance: Instance; readonly diagnostic: Diagnostic }[] = [];
  private readonly memory = new Map<unknown, unknown>();

  /** `real` holds the makers whose objects other code gets to see. */
  constructor(
    readonly catalogue: Catalogue,
    readonly real: Set<ts.Node>,
  ) {
    this.linker = catalogue.linker;
    this.checker = catalogue.linker.source.checker;
  }

  once<T>(key: unknown, make: () => T): T {
    if (!this.memory.has(key)) this.memory.set(key, make());
    return this.memory.get(key) as T;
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

  typeOfKnown(known: Spelled): Type {
    return this.once(`known ${known.spelling}`, () => {
      const value = liveValueOf(known);
      const isPrivate = value ? !this.linker.source.packages.pathTo(value) : "isModel" in known;
      const shape = newShape({
        kind: "function",
        standsFor: isPrivate ? "private" : undefined,
        declared: () =>
          "draws" in known
            ? "() => number"
            : value || isPrivate
              ? this.linker.untyped
              : `typeof ${known.spelling}`,
      });
      this.known.set(shape, known);
      return typeOfShape(shape);
    });
  }
}

/** The object of a package that `known` is. */
export const liveValueOf = (known: Known | undefined): object | undefined =>
  known?.kind === "object" ? known.value : known && "live" in known ? known.live?.value : undefined;

/** One instruction of one instance, while it is specialised. */
export class Site {
  constructor(
    readonly world: World,
    readonly instance: Instance,
    readonly builder: Builder,
    readonly instruction: Instruction,
    private readonly identity: object = instruction,
  ) {}

  /** The same instruction, with shapes and callees of its own. */
  part(turn: unknown): Site {
    return new Site(
      this.world,
      this.instance,
      this.builder,
      this.instruction,
      this.once("parts", () => new Parts()).of(turn),
    );
  }

  get syntax(): ts.Node {
    return "syntax" in this.instruction ? this.instruction.syntax : this.instance.code.syntax;
  }

  /** Set in a package's code, of which the type checker knows nothing. */
  get live(): Live | undefined {
    return this.world.catalogue.lives.get(this.instance.code);
  }

  once<T>(key: unknown, make: () => T): T {
    const { memory } = this.instance;
    const own = memory.get(this.identity) ?? new Map<unknown, unknown>();
    memory.set(this.identity, own);
    if (!own.has(key)) own.set(key, make());
    return own.get(key) as T;
  }

  /** The shape of the objects made here; `key` tells several apart. */
  shape(key: string, fields: Parameters<typeof newShape>[0]): Shape {
    return this.once(key, () => newShape(fields));
  }

  refuse(message: string, hint: string): never {
    return refuse(this.builder.at, message, hint);
  }
}

class Parts {
  private readonly identities = new Map<unknown, object>();

  of(turn: unknown): object {
    if (!this.identities.has(turn)) this.identities.set(turn, {});
    return this.identities.get(turn)!;
  }
}
