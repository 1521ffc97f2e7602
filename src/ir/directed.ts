// The instructions behind the tags that say how to differentiate something. None reaches the emitter.
import type { Builder } from "./builder.js";
import type { Fn, Operand } from "./ir.js";

export interface FixedPoint {
  /** How run-time errors name the loop. */
  readonly label: string;
  /** The variables that the tag names, with their places among the carried values when first lowered. */
  readonly named: ReadonlyMap<number, string>;
  readonly tolerance?: number;
  readonly maxIterations?: number;
}

export type Directive =
  | { readonly kind: "checkpoint"; readonly snapshots?: number }
  // A `@fixedPoint` loop becomes two: itself, and one more pass that ignores its exits. That pass is
  // there to be differentiated, again and again; as a value, it leaves variables and memory as they are.
  | { readonly kind: "converge" | "final"; readonly loop: FixedPoint }
  // A final pass that waits for the next level of differentiation.
  | { readonly kind: "deferred"; readonly loop: FixedPoint };

/** Whether `directive` is that of a fixed point's extra pass, and its tag has this name. */
export const isNamedIn = (directive: Directive | undefined, name: string | undefined): boolean =>
  directive?.kind === "final" && [...directive.loop.named.values()].includes(name!);

/** Emits a linear map of the numbers in `seed`, which gives a new list. */
export type LinearRule = (builder: Builder, seed: Operand, captured: Operand[]) => Operand;

// The functions that these hold are not part of the program: a transform that needs one copies it in.
export type Directed =
  // (value, …inputs, …captured) → value. `rule(…captured)` yields a partial for each of the inputs.
  | { readonly op: "partials"; readonly inputs: number; readonly rule: Fn }
  // (input, value, …unsupplied, …captured) → value; `input` and `value` are lists of numbers. The
  // unsupplied operands only let activity analysis see what the rules leave out.
  | {
      readonly op: "supplied";
      readonly unsupplied: number;
      readonly tangent: LinearRule;
      readonly adjoint: LinearRule;
    }
  // (x, …captured) → the Jacobian of `residual(x, …captured)`, ready for solving.
  | {
      readonly op: "linearise";
      readonly label: string;
      readonly residual: Fn;
      /** (rhs, transposed, x, …captured) → solution */
      readonly solver?: Fn;
      readonly tolerance?: number;
    }
  // (seed, x, …captured) → a list: the tangent or the adjoint of `of(x, …captured)`, from list to list.
  // For an adjoint, `of` may give a number instead of a list of one.
  | { readonly op: "derivative"; readonly mode: "tangent" | "adjoint"; readonly of: Fn }
  // (…numbers, …captured) → a list: row by row, the Jacobian of the several numbers that `of` gives.
  | { readonly op: "derivative"; readonly mode: { readonly columns: number }; readonly of: Fn }
  // () → how many times the code around it has been differentiated, once that is known.
  | { readonly op: "order"; readonly levels: number }
  // (controller, state), and blocks that each hold a call of the loop's body on `state`. A final
  // pass goes on with the controller of its loop, if that has one, and the fields that the tag names.
  | { readonly op: "region"; readonly directive: Directive };
