// What one attempt at specialising a program starts from, and what its shapes stand for.
import type { ts } from "ts-morph";
import type { Operand } from "../../../ir/ir.js";
import { newShape, typeOfShape } from "../../../ir/types.js";
import type { Shape, Type } from "../../../ir/types.js";
import type { Linker } from "../../link/linker.js";
import type { Catalogue } from "./catalogue.js";
import type { Decisions } from "./decisions.js";
import { Heap } from "./heap.js";
import { Instances } from "./instances.js";
import type { Instance } from "./instances.js";
import { packageValueOf } from "./known.js";
import type { Class, Known, Spelled } from "./known.js";
import type { Arguments, CallDirective, Site } from "./site.js";

/** What the recursive descent calls and does not import: `registry.ts` fills it in. */
export interface Registry {
  specialiseBody(context: Context, instance: Instance): void;
  callBuiltIn(site: Site, path: string, args: Arguments, isNew: boolean, self?: Operand): Operand;
  /** The methods of the objects that the code list has instructions for. */
  readonly collections: readonly {
    includes(shape: Shape): boolean;
    callMethod(site: Site, receiver: Operand, name: string, args: Arguments): Operand;
  }[];
  /** The first that does not answer `undefined` takes a call over. */
  readonly directives: readonly CallDirective[];
  /** Whether a function without a body has a derivative all the same. */
  hasDerivative(site: Site, known: Known): boolean;
}

export class Context {
  readonly linker: Linker;
  readonly checker: ts.TypeChecker;
  readonly heap = new Heap();
  readonly known = new Map<Shape, Known>();
  readonly classes = new Map<Shape, Class>();
  readonly instances = new Instances();
  private readonly memory = new Map<unknown, unknown>();

  constructor(
    readonly catalogue: Catalogue,
    readonly registry: Registry,
    readonly decisions: Decisions,
  ) {
    this.linker = catalogue.linker;
    this.checker = catalogue.linker.source.checker;
  }

  once<T>(key: unknown, make: () => T): T {
    if (!this.memory.has(key)) this.memory.set(key, make());
    return this.memory.get(key) as T;
  }

  typeOfKnown(known: Spelled): Type {
    return this.once(`known ${known.spelling}`, () => {
      const value = packageValueOf(known);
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

/** Declares a table that each attempt starts afresh, and that belongs to the file which declares it. */
export const perAttempt =
  <T>(make: () => T) =>
  (context: Context): T =>
    context.once(make, make);
