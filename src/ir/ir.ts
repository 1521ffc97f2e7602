// The code list: structured SSA. Every block has one way out, its end; the front end turns
// `break`, `continue` and `return` into flags, so no later pass has to reason about jumps.
import type { ts } from "ts-morph";
import type { Diagnostic, Span } from "../diagnostics.js";
import type { Directed, Directive } from "./directed.js";
import type { Operator } from "./operators.js";
import { BOOLEAN, NOTHING, NUMBER, primitive, Primitive, STRING, UNDEFINED } from "./types.js";
import type { Shape, Type } from "./types.js";

/** Shared by the versions of one variable, which the emitter joins again. */
export interface Name {
  readonly text: string;
  /** Made up by adgen: it gives way to the user's names. */
  readonly derived?: boolean;
}

/** Defined once, and visible from there to the end of its block. */
export interface Value {
  readonly kind: "value";
  type: Type;
  name?: Name;
}

export type Literal = number | string | boolean | bigint | null | undefined;

export interface Constant {
  readonly kind: "constant";
  readonly type: Type;
  readonly value: Literal;
  /** The user's `const` that holds it. */
  readonly name?: Name;
  /** How to write it where not as a literal, such as `Math.PI`. */
  readonly spelling?: string;
}

/** What a variable holds on a path that never reads it. */
export interface Unset {
  readonly kind: "unset";
  readonly type: Type;
}

export type Operand = Value | Constant | Unset;

/** How much of the context a piece of code that adgen does not look into may touch. */
export type ForeignEffect =
  | "inspects" // only reads, and answers with nothing that has a derivative: a key, an index
  | "listsKeys" // reads the keys of a map
  | "reshapes" // adds or removes keys of its first operand
  | "pure" // reads its operands, deeply
  | "throws" // the same, and it may throw
  | "observable" // the same, and it must run exactly once
  | "mutates" // it may also write to its operands
  | "unknown"; // it may also read and write anything it has ever seen

export interface Hole {
  /** The operand is followed by `.` or `(`. */
  readonly tight?: boolean;
  readonly readOnly?: boolean;
  /** The code reaches the operand in some other way; it comes after those that have a place in `parts`. */
  readonly isImplicit?: boolean;
  /** The type that the source had here. */
  readonly expected?: () => string;
}

/** JavaScript that is passed through: `parts` with the operands in between. */
export interface Foreign {
  readonly op: "foreign";
  readonly label: string;
  readonly parts: readonly string[];
  readonly holes: readonly Hole[];
  readonly effect: ForeignEffect;
  /** It inspects only what kind of object its operands are, and nothing that they hold. */
  readonly isTypeTest?: boolean;
  /** It tells objects apart by their identity, as a search or a look-up does. */
  readonly comparesIdentity?: boolean;
  /** Its result is a container that is not followed, and that holds the objects in its operands. */
  readonly keepsOperands?: boolean;
  /** It leaves its first operand empty. */
  readonly empties?: boolean;
  /** A call of adgen's runtime, which keeps nothing that it is given. */
  readonly isRuntime?: boolean;
  /** Its tangent is the same call again, with the twin of the last operand that is written out. */
  readonly isMirrored?: boolean;
  /** TypeScript's type for the result may differ from the code list's. */
  readonly castsResult?: boolean;
  /**
   * It only shows the analyses an object that a rule leaves out: one that the function with the rule
   * may write to, or one that the rule reads when it runs, which may be in the reverse sweep.
   */
  readonly rule?: "writes" | "readsLater";
  /** An unknown function that is called only where none of the known ones is meant. */
  readonly isLastResort?: boolean;
  /** Why it cannot be differentiated, where the cause lies inside it. */
  readonly because?: readonly Diagnostic[];
}

export type Operation =
  | { readonly op: "compute"; readonly operator: Operator } // pure; (…operands) → result
  | { readonly op: "if" } // (condition), blocks [then, else] → what they yield
  // (…initial), blocks [test, body] → the final `params`. The test is free of effects and
  // derivatives and yields a condition. The body yields the next `params`, then whether to stop.
  | { readonly op: "loop"; readonly directive?: Directive }
  | { readonly op: "throw" }
  | { readonly op: "call"; readonly callee: Fn }
  // With `isUntyped`, TypeScript knows nothing of what `spelling` holds.
  | {
      readonly op: "global";
      readonly spelling: string;
      readonly constant: boolean;
      readonly isUntyped?: boolean;
      /** The shapes of the other variables that are known to share memory with this one. */
      readonly aliases?: readonly Shape[];
    }
  | Foreign
  // Memory. An `undefined` key of a record spreads fields that its type does not list.
  | { readonly op: "array" } // (…elements) → array
  | { readonly op: "record"; readonly keys: readonly (string | undefined)[] }
  | { readonly op: "allocate" } // (length) → array or typed array; () → map or blank record
  | { readonly op: "load"; readonly orZero?: boolean } // (object, key) → value
  | { readonly op: "store" } // (object, key, value)
  | { readonly op: "length" } // (list) → number
  | { readonly op: "append" } // (array, value)
  | { readonly op: "removeLast" } // (array)
  | { readonly op: "resize" } // (array, length)
  | { readonly op: "fill" } // (list, value, start?, end?)
  | { readonly op: "slice" } // (list, start?, end?) → a list of the same kind
  | { readonly op: "convert" } // (list) → a list of the result's kind
  | { readonly op: "view" } // (typed, start?, end?) → typed, sharing its memory
  | { readonly op: "copy" } // (target, source, offset): like `set`; the two may overlap
  // Twins only.
  | { readonly op: "accumulate"; readonly mayMiss: boolean } // (twin, key, amount): +=
  | { readonly op: "touch" } // (twin, key): makes the place exist, holding 0
  // The tape. A push and its pop share a `cell`, which ties them together in the analyses.
  | { readonly op: "push"; readonly cell: object } // (tape, value)
  | { readonly op: "pop"; readonly cell: object } // (tape) → value
  | { readonly op: "reserve" } // (tape, count): room for that many numbers
  | Directed
  | Unresolved;

/** What the source says before types are known. Specialisation replaces all of these. */
export type Unresolved = { readonly syntax: ts.Node } & (
  | { readonly op: "reference"; readonly symbol: ts.Symbol | undefined } // to an outer name
  | { readonly op: "closure"; readonly code: Code } // (…captured)
  | { readonly op: "object"; readonly keys: readonly (string | undefined)[] } // undefined: spread
  | { readonly op: "omit"; readonly keys: readonly string[] } // (object): a rest pattern
  | { readonly op: "get" } // (object, key)
  | { readonly op: "put" } // (object, key, value)
  | { readonly op: "iterate" } // (iterable) → a list of its items
  | { readonly op: "narrow"; readonly to: "present" | "defined" | "falsy" | "nonNull" | "asserted" }
  | { readonly op: "helper"; readonly name: string } // calls that function of the prelude
  | { readonly op: "initialise" } // (instance): runs the field initialisers of the class `syntax`
  | { readonly op: "passThrough"; readonly form: PassThrough }
  | {
      readonly op: "invoke";
      /** The operands before the arguments: a callee, or for `method` and `super` object and key. */
      readonly form: "call" | "method" | "new" | "super";
      readonly spreads: readonly boolean[];
    }
);

export type PassThrough =
  | "template"
  | "literal"
  | "in"
  | "instanceof"
  | "delete"
  | "keys"
  | "assign"
  | "advance"
  | "verbatim";

export interface Origin extends Span {
  readonly statement: Span;
}

export type Instruction = Operation & {
  args: Operand[];
  results: Value[];
  blocks: Block[];
  /** The values that a loop carries; empty elsewhere. */
  params: Value[];
  readonly at?: Origin;
  /** It belongs to a reverse sweep, and `at` is the statement it undoes. */
  readonly reverse?: boolean;
};

export type InstructionOf<Op extends Operation["op"]> = Extract<Instruction, { op: Op }>;

export interface Block {
  body: Instruction[];
  yields: Operand[];
}

export interface Fn {
  name: string;
  params: Value[];
  block: Block;
  /** How the differentiated function came to call this specialisation. */
  readonly calls?: Diagnostic["calls"];
  /** Not the user's code, or not named by them: its calls are better inlined. */
  readonly anonymous?: boolean;
}

/** A function as lowered from source. Its parameters: captured variables, `this`, its own. */
export interface Code extends Fn {
  readonly syntax: ts.Node;
  readonly captures: readonly string[];
  readonly hasRest: boolean;
}

export const UNSET: Unset = { kind: "unset", type: NOTHING };

export const newValue = (type: Type, name?: Name): Value => ({ kind: "value", type, name });
export const derivedName = (text: string): Name => ({ text, derived: true });

export function constant(value: Literal): Constant {
  return { kind: "constant", value, type: typeOfLiteral(value) };
}

function typeOfLiteral(value: Literal): Type {
  if (typeof value === "number") return NUMBER;
  if (typeof value === "boolean") return BOOLEAN;
  if (typeof value === "string") return STRING;
  if (typeof value === "bigint") return primitive(Primitive.bigint);
  return value === null ? primitive(Primitive.null) : UNDEFINED;
}

export const ZERO = constant(0);
export const ONE = constant(1);
export const TRUE = constant(true);
export const FALSE = constant(false);
export const VOID = constant(undefined);

export const isConstant = (operand: Operand | undefined, value: Literal): boolean =>
  operand?.kind === "constant" && Object.is(operand.value, value);

export const numberOf = (operand: Operand | undefined): number | undefined =>
  operand?.kind === "constant" && typeof operand.value === "number" ? operand.value : undefined;

/** The property name that a constant key selects. */
export const keyOf = (operand: Operand): string | undefined =>
  operand.kind === "constant" ? String(operand.value) : undefined;

export const sameOperand = (a: Operand, b: Operand): boolean =>
  a === b || (b.kind === "constant" && isConstant(a, b.value));
