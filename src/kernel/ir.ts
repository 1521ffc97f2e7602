// The kernel IR: structured SSA like the code list, but with machine types and no JavaScript in it.
// A kernel never changes anything outside its own memory, so it may give up at any point.
import type { Span } from "../diagnostics.js";
import type { Operator } from "./operators.js";

/** An `int` has 64 bits. A `vector` holds two reals, or two flags as a mask. */
export type Type = "flag" | "int" | "real" | "address" | "vector";

export interface Value {
  readonly type: Type;
  /** Equal for equal constants, and otherwise unique. */
  readonly key: string;
  readonly constant?: number;
  /** For the address of an object. */
  readonly layout?: Layout;
}

/** A class of objects. Those of different layouts never overlap. */
export interface Layout {
  readonly index: number;
  /** A record is stored as a list of its fields, and needs no check of bounds. */
  readonly isRecord: boolean;
  /** Bytes from one item to the next. */
  readonly stride: number;
  /** The items need not follow the header. */
  readonly isIndirect: boolean;
  readonly isResized: boolean;
}

/** The items of a layout's lists, or one field of its records. */
export interface Place {
  readonly layout: Layout;
  readonly type: Type;
  readonly holds?: Layout;
}

/** Ties pushes to their pops. */
export interface Cell {
  /** The other end may be in TypeScript. */
  readonly isShared: boolean;
}

export type HeaderField = "length" | "data" | "capacity";

/** `splat` fills both lanes. `low` and `high` move one lane; a `high` load takes the vector to complete. */
export type Part = "splat" | "low" | "high";

export interface Loop {
  readonly op: "loop";
  /** The count of the loop that it was made from, where that is constant, and its own share of that. */
  readonly passes?: number;
  readonly share?: number;
  /** The cycles that TypeScript would take for a pass, without its inner loops. */
  readonly worth?: number;
  readonly at?: Span;
}

export type Operation =
  | { readonly op: "compute"; readonly operator: Operator }
  | { readonly op: "select" } // (flag, a, b)
  // (flag), blocks [then, else]. A guard that fails inside bars the lanes of `site`.
  // With `lengthens`, it only makes room for a store at the end of a list of that layout.
  | { readonly op: "if"; readonly site?: number; readonly lengthens?: Layout }
  | Loop // (…initial), blocks [test, body]; the body yields the next `params`, then whether to stop
  | { readonly op: "call"; readonly callee: Fn }
  | { readonly op: "guard"; readonly failure: number } // (flag): gives up unless it is set
  | { readonly op: "header"; readonly layout: Layout; readonly field: HeaderField } // (object)
  | OnObjects
  | OnAddresses;

/** The first stage. `expandObjects` replaces all of these. */
export type OnObjects =
  | { readonly op: "math"; readonly name: string } // (…reals) → real, computed by JavaScript
  | { readonly op: "new"; readonly layout: Layout; readonly fill?: number } // (length), with that byte
  | { readonly op: "view"; readonly layout: Layout } // (list, start, length) → list
  | { readonly op: "resize"; readonly layout: Layout } // (list, length)
  | { readonly op: "get"; readonly place: Place } // (object, index) → value
  | { readonly op: "set"; readonly place: Place } // (object, index, value)
  | { readonly op: "add"; readonly place: Place } // (object, index, real): += in any order
  | { readonly op: "append"; readonly place: Place } // (list, value)
  | { readonly op: "push"; readonly cell: Cell } // (value)
  | { readonly op: "pop"; readonly cell: Cell }; // → value

/** The second stage. With `isShort` an int takes four bytes. */
export type OnAddresses =
  | ({ readonly op: "load" } & Access) // (address) → value
  | ({ readonly op: "store" } & Access) // (address, value)
  | { readonly op: "setHeader"; readonly layout: Layout; readonly field: HeaderField } // (object, value)
  | { readonly op: "fillBytes" } // (address, byte, count), all as addresses
  | { readonly op: "copyBytes" } // (target, source, count)
  | { readonly op: "moveTape"; readonly bytes: number } // → the top before the move
  | { readonly op: "host"; readonly name: string }; // (…addresses) → at most an address

export interface Access {
  readonly offset: number;
  readonly part?: Part;
  readonly isShort?: boolean;
}

export type Instruction = Operation & {
  args: Value[];
  results: Value[];
  blocks: Block[];
  /** The values that a loop carries; empty elsewhere. */
  params: Value[];
  /** It belongs to a reverse sweep, whose sums may be taken in any order. */
  readonly isReverse: boolean;
};

export type InstructionOf<Op extends Operation["op"]> = Instruction & { readonly op: Op };

export interface Block {
  body: Instruction[];
  yields: Value[];
}

export interface Fn {
  readonly name: string;
  readonly params: Value[];
  readonly results: readonly Type[];
  block: Block;
}

let valueCount = 0;

export function newValue({ type, layout }: Pick<Value, "type" | "layout">): Value {
  return { type, layout, key: `%${valueCount++}` };
}

export function constant(type: Type, value: number, layout?: Layout): Value {
  return { type, layout, constant: value, key: `${type} ${Object.is(value, -0) ? "-0" : value}` };
}

export const int = (value: number): Value => constant("int", value);
export const real = (value: number): Value => constant("real", value);
export const address = (value: number): Value => constant("address", value);
export const TRUE = constant("flag", 1);
export const FALSE = constant("flag", 0);

/** Whether its results depend on its operands alone, and it cannot fail. */
export const isPure = (it: Operation): boolean =>
  it.op === "compute" || it.op === "select" || (it.op === "header" && !it.layout.isResized);
