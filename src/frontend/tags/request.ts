// What the user asks to have differentiated.
import type { ts } from "ts-morph";
import type { Span } from "../../diagnostics.js";
import type { Mode, Target } from "./modes.js";

export type FunctionNode =
  ts.FunctionDeclaration | ts.FunctionExpression | ts.ArrowFunction | ts.MethodDeclaration;

/** One function that the user wants derivatives of. */
export interface Request {
  /** The stem of the generated names. */
  readonly name: string;
  /** It has a body. */
  readonly declaration: FunctionNode;
  /** Empty for the default modes. */
  readonly modes: readonly Mode[];
  /** Names of parameters that exist; absent for every parameter that holds numbers. */
  readonly wrt?: readonly string[];
  /** Absent for `script`. */
  readonly target?: Target;
  /** Where to report that the request itself cannot be met. */
  readonly at: Span;
}
