/** A place in a file. Lines and columns count from 1. */
export interface Position {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

/** An error or a warning, as plain data. */
export interface Problem {
  /** `invalid`: the input is wrong. `unsupported`: adgen refuses it. `internal`: a bug in adgen. */
  readonly category: "invalid" | "unsupported" | "internal" | "warning";
  readonly message: string;
  /** The way out. */
  readonly hint?: string;
  readonly file: string;
  /** Absent, like `column` and `frame`, where the cause is the whole file. */
  readonly line?: number;
  readonly column?: number;
  /** The source around the position, with the cause underlined. */
  readonly frame?: string;
  /** The calls that lead from the differentiated function to the cause, outermost first. */
  readonly calls: readonly (Position & { readonly callee: string })[];
}

export function isError(problem: Pick<Problem, "category">): boolean {
  return problem.category !== "warning";
}

export function fileProblem(file: string, message: string, hint?: string): Problem {
  return { category: "invalid", message, hint, file, calls: [] };
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
