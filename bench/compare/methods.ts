// The ways of getting a gradient that are compared, and what each must provide.
import type { Arguments, ProblemName } from "./problems.js";

export interface Result {
  readonly value: number;
  /** Lists of numbers, nested in any way, in the order of the first argument's numbers. */
  readonly gradient?: unknown;
}

export type Evaluate = () => Result;

/** The default export of a method's module. Only calls of `Evaluate` count as running time. */
export type Implementations = {
  readonly [Name in ProblemName]: (args: Arguments[Name]) => Evaluate | Promise<Evaluate>;
};

export interface Method {
  readonly title: string;
  /** Named from bench/, without its extension. */
  readonly module: string;
  /** The error allowed in the gradient, relative to its largest entry. The plain function has none. */
  readonly tolerance?: number;
  /** The problems on which it is not tried at ten times the size. */
  readonly onlySmall?: readonly ProblemName[];
}

const DOUBLE = 1e-11;
const SINGLE = 1e-4;

export const PLAIN: Method = { title: "Plain function", module: "compare/plain" };
export const ADGEN: Method = { title: "adgen", module: "compare/generated", tolerance: DOUBLE };
export const ADGEN_WASM: Method = {
  title: "adgen, WebAssembly",
  module: "compare/generated-wasm",
  tolerance: DOUBLE,
};

export const METHODS: readonly Method[] = [
  ADGEN,
  ADGEN_WASM,
  { title: "Hand-written adjoint", module: "compare/by-hand/index", tolerance: DOUBLE },
  { title: "rose", module: "peers/rose", tolerance: DOUBLE },
  // It has no `scan`, and tracing 500 unrolled steps overflows its stack.
  { title: "jax-js", module: "peers/jax", tolerance: SINGLE, onlySmall: ["lstm"] },
  { title: "TensorFlow.js", module: "peers/tensorflow", tolerance: SINGLE },
  // The large dense layer would take most of a minute for each gradient.
  {
    title: "Finite differences",
    module: "compare/differences",
    tolerance: SINGLE,
    onlySmall: ["perceptron"],
  },
];
