import type { Span } from "../diagnostics.js";

/** A parameter of the differentiated function. Types and defaults are TypeScript text. */
export interface Parameter {
  readonly name: string;
  readonly type: string;
  readonly isOptional: boolean;
  readonly isRest: boolean;
  readonly default: string | undefined;
  readonly at: Span;
}

export interface Signature {
  /** How a doc comment refers to the function. */
  readonly link: string;
  readonly parameters: readonly Parameter[];
  /** Absent where the source leaves it as `any`. */
  readonly result: string | undefined;
}
