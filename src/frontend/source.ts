import type { ts } from "ts-morph";
import type { SourceText, Span } from "../diagnostics.js";
import type { Packages } from "./packages/packages.js";

/** One input file, parsed and bound together with everything it imports. */
export interface SourceProgram {
  readonly program: ts.Program;
  readonly checker: ts.TypeChecker;
  readonly entry: ts.SourceFile;
  /** `src/frontend/builtins/prelude.ts`: the array methods, written in plain TypeScript. */
  readonly prelude: ts.SourceFile;
  /** Its neighbour `transpiled.ts`: the helpers that transpilers put into packages. */
  readonly transpiled: ts.SourceFile;
  readonly packages: Packages;
  readonly noUncheckedIndexedAccess: boolean;
  /** Whether the user's own checks keep `undefined` out of a type that does not list it. */
  readonly strictNullChecks: boolean;
  /** How the generated module imports `file`, which is one of the user's own files. */
  specifierFor(file: ts.SourceFile): string;
}

export const MODES = [
  "tangent",
  "adjoint",
  "grad",
  "jacobian",
  "tangents",
  "hvp",
  "hessian",
  "sparse-jacobian",
  "sparse-hessian",
  "rounding",
] as const;
export type Mode = (typeof MODES)[number];

export const TARGETS = ["script", "wasm"] as const;
export type Target = (typeof TARGETS)[number];
export const isTarget = (text: unknown): text is Target => TARGETS.includes(text as Target);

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

const texts = new WeakMap<ts.SourceFile, SourceText>();

export function spanOf(node: ts.Node): Span {
  const source = node.getSourceFile();
  let file = texts.get(source);
  if (!file) texts.set(source, (file = { path: source.fileName, text: source.text }));
  return { file, start: node.getStart(source), end: node.end };
}
