// From a stack in the rewritten program back to the sources.

export interface SourceLines {
  /** Paths for messages. The user's own come first. */
  readonly files: readonly string[];
  readonly ownFiles: number;
  /** For each line of the program: `file:line`, or the step from the line before, in base 36. */
  readonly lines: string;
  /** Makes an error on the line before the program's first. */
  readonly mark: () => Error;
}

/** The name under which stacks show the program. */
export const SCRIPT_NAME = "adgen-traced";

const FRAME = new RegExp(`${SCRIPT_NAME}:(\\d+):\\d+`, "g");

const linesOn = (error: unknown): number[] =>
  Array.from(String((error as Error | undefined)?.stack).matchAll(FRAME), ([, line]) =>
    Number(line),
  );

export class Positions {
  private table?: { file: number; line: number }[];

  constructor(private readonly source: SourceLines) {}

  private decode(): { file: number; line: number }[] {
    let [file, line] = [-1, 0];
    return this.source.lines.split(",").map((entry) => {
      const numbers = entry.split(":").map((it) => parseInt(it || "1", 36));
      [file, line] = numbers.length > 1 ? numbers : [file, line + numbers[0]];
      return { file, line };
    });
  }

  /** Where `error` was made, and the last line of the user's own that led there. */
  of(error: unknown): { inner?: string; own?: string } {
    const { files, ownFiles, mark } = this.source;
    const table = (this.table ??= this.decode());
    const [start] = linesOn(mark());
    const frames = linesOn(error)
      .flatMap((line) => table[line - start - 1] ?? [])
      .filter(({ file }) => file >= 0);
    const [inner, own] = [frames[0], frames.find(({ file }) => file < ownFiles)].map(
      (frame) => frame && `${files[frame.file]}:${frame.line}`,
    );
    return { inner, own };
  }
}
