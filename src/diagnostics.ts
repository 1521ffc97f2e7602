/** A source file as it was decoded. */
export interface SourceText {
  readonly path: string;
  readonly text: string;
}

/** A range of UTF-16 offsets in a source file. */
export interface Span {
  readonly file: SourceText;
  readonly start: number;
  readonly end: number;
}

export interface Diagnostic {
  /** `invalid`: the input is wrong. `unsupported`: adgen refuses it. `internal`: a bug in adgen. */
  readonly category: "invalid" | "unsupported" | "internal" | "warning";
  /** For `unsupported`: tracing could not help either, so the function is refused. */
  readonly isFinal?: boolean;
  readonly message: string;
  /** The way out. */
  readonly hint?: string;
  /** Shared by the refusals that one thing gives rise to, of which the first is enough. */
  readonly cause?: object;
  /** Absent where the cause is a whole file. */
  readonly at?: Span;
  /** The calls that lead from the differentiated function to `at`, outermost first. */
  readonly calls?: readonly { readonly callee: string; readonly at: Span }[];
}

/** Abandons the construct in hand; whoever catches it reports the diagnostic and goes on. */
export class Refusal extends Error {
  constructor(readonly diagnostic: Diagnostic) {
    super(diagnostic.message);
  }
}

export function refuse(at: Span | undefined, message: string, hint: string): never {
  throw new Refusal({ category: "unsupported", message, hint, at });
}
