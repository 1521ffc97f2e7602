import type { ts } from "ts-morph";
import type { Packages } from "../packages/packages.js";

/** One input file, parsed and bound together with everything it imports. */
export interface SourceProgram {
  readonly program: ts.Program;
  readonly checker: ts.TypeChecker;
  readonly entry: ts.SourceFile;
  /** The files that the configuration lists under `rules`. Nothing need import them. */
  readonly ruleFiles: readonly ts.SourceFile[];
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
