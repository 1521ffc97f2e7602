// What one attempt at specialising a program knows. It all only grows, and the program is
// specialised again and again until nothing does.
import type { ts } from "ts-morph";
import { refuse } from "../../diagnostics.js";
import type { Diagnostic } from "../../diagnostics.js";
import type { Builder } from "../../ir/builder.js";
import type { Code, Fn, Instruction, Origin } from "../../ir/ir.js";
import { isNothing, join, newShape, NOTHING, slotsOf, typeOfShape } from "../../ir/types.js";
import type { Shape, Slot, Type } from "../../ir/types.js";
import type { Linker } from "../link/linker.js";
import type { Lowered } from "../lower/functions.js";
import { lower } from "../lower/functions.js";
import type { FunctionLike } from "../syntax.js";

/** Something that is known when compiling: a function, a class or a namespace. */
export type Known =
  | { readonly kind: "closure"; readonly code: Code }
  | { readonly kind: "function"; readonly node: FunctionLike; readonly spelling: string }
  | { readonly kind: "class"; readonly node: ts.ClassLikeDeclaration; readonly spelling: string }
  | { readonly kind: "namespace"; readonly symbol: ts.Symbol; readonly spelling: string }
  | { readonly kind: "bodiless"; readonly symbol: ts.Symbol; readonly spelling: string }
  | { readonly kind: "builtIn"; readonly spelling: string };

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
  private readonly lowered = new Map<ts.Node, Lowered>();

  constructor(readonly linker: Linker) {}

  lower(node: ts.Node): Lowered {
    if (!this.lowered.has(node)) this.lowered.set(node, lower(this.linker.source.checker, node));
    return this.lowered.get(node)!;
  }
}

export class World {
  readonly linker: Linker;
  readonly checker: ts.TypeChecker;
  readonly known = new Map<Shape, Known>();
  readonly classes = new Map<Shape, ts.ClassLikeDeclaration>();
  /** Closures and instances that need a tag to be told from others at run time. */
  readonly tags = new Map<Shape, string>();
  readonly instances = new Map<Code, Instance[]>();
  instanceCount = 0;
  round = 0;
  changed = false;
  refusals: { readonly instance: Instance; readonly diagnostic: Diagnostic }[] = [];
  private readonly memory = new Map<unknown, unknown>();

  constructor(readonly catalogue: Catalogue) {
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
    if (key !== undefined && !shape.slots.has(key) && shape.kind === "record" && isLocal) {
      shape.slots.set(key, { type: NOTHING, optional: shape.standsFor === undefined });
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

  typeOfKnown(known: Exclude<Known, { kind: "closure" }>): Type {
    return this.once(`known ${known.spelling}`, () => {
      const shape = newShape({ kind: "function", declared: () => `typeof ${known.spelling}` });
      this.known.set(shape, known);
      return typeOfShape(shape);
    });
  }
}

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
  part(turn: number): Site {
    return new Site(
      this.world,
      this.instance,
      this.builder,
      this.instruction,
      this.once(turn, () => ({})),
    );
  }

  get syntax(): ts.Node {
    return "syntax" in this.instruction ? this.instruction.syntax : this.instance.code.syntax;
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
