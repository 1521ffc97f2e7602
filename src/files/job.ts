// What can be asked of the compiler.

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

/** What to differentiate, for code that carries no tags. */
export interface Selection {
  /** Differentiate these top-level functions instead of the tagged ones. */
  readonly functions?: readonly string[];
  /** The independent parameters of `functions`. */
  readonly wrt?: readonly string[];
  /** What to generate for `functions`. */
  readonly modes?: readonly Mode[];
}

export interface BuildOptions {
  /** The tsconfig file to honour. Default: the nearest one above the source. */
  readonly project?: string;
  /** Inline the runtime, so that the output does not import adgen. */
  readonly standalone?: boolean;
  /** Append a source map that leads back to the source. */
  readonly sourceMap?: boolean;
  /** Report non-differentiable points and non-finite derivatives at run time. */
  readonly checked?: boolean;
  /** Where the loops of functions without a `@target` tag run. Default: `script`. */
  readonly target?: Target;
}

export interface Options extends Selection, BuildOptions {}

/** One module to generate. Its paths are absolute. */
export interface Job {
  readonly source: string;
  readonly output: string;
  /** Those that were asked for. The configuration supplies the others. */
  readonly options: Options;
  /** The configuration's files of rules. */
  readonly rules?: readonly string[];
}
