// The place at which an instruction is specialised, and the calls that are made there.
import type { ts } from "ts-morph";
import { refuse } from "../../../diagnostics.js";
import type { Builder } from "../../../ir/builder.js";
import type { ForeignEffect, Instruction, Operand } from "../../../ir/ir.js";
import { newShape } from "../../../ir/types.js";
import type { Shape } from "../../../ir/types.js";
import type { LoadedFunction } from "../../packages/realm.js";
import type { Context } from "./context.js";
import type { Instance } from "./instances.js";
import type { Known } from "./known.js";

/** One instruction of one instance, while it is specialised. */
export class Site {
  constructor(
    readonly context: Context,
    readonly instance: Instance,
    readonly builder: Builder,
    readonly instruction: Instruction,
    private readonly identity: object = instruction,
  ) {}

  /** The same instruction, with shapes and callees of its own. */
  part(turn: unknown): Site {
    return new Site(
      this.context,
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
  get loaded(): LoadedFunction | undefined {
    return this.context.catalogue.loadedFunctions.get(this.instance.code);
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

/** The arguments of a call, some of which may be spread. */
export interface Arguments {
  readonly values: Operand[];
  readonly spreads: readonly boolean[];
}

export const plain = (values: Operand[]): Arguments => ({ values, spreads: [] });

export const isSpread = (args: Arguments): boolean => args.spreads.includes(true);

/** What a function can read besides its arguments. */
export interface Surroundings {
  readonly self: Operand;
  readonly closure?: Operand;
}

/** Makes the ordinary call. `effect` replaces a guess that unread code may write to its arguments. */
export type Proceed = (args: Arguments, effect?: ForeignEffect) => Operand;

/** Gives a call its meaning where a tag, or what is called, says how it is differentiated. */
export type CallDirective = (
  site: Site,
  known: Known,
  args: Arguments,
  surroundings: Surroundings,
  proceed: Proceed,
) => Operand | undefined;

/** Makes a call in the way of the directive that applies to it, if any does. */
export function callDirected(...call: Parameters<CallDirective>): Operand | undefined {
  for (const directive of call[0].context.registry.directives) {
    const result = directive(...call);
    if (result) return result;
  }
  return undefined;
}
