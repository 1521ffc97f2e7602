import type { Span } from "../diagnostics.js";

/** One line of output. Layout and spare parentheses are left to the formatter. */
export interface Line {
  readonly text: string;
  /** The user's statement that it comes from. */
  readonly origin?: Span;
}

/** A top-level declaration, with the names that it declares inside itself. */
export interface Unit {
  readonly lines: readonly Line[];
  readonly locals: ReadonlySet<string>;
}

export const wordsIn = (text: string): string[] =>
  text.match(/[\p{ID_Start}$_][\p{ID_Continue}$]*/gu) ?? [];

/** The user's text made safe for a comment of either kind. */
export const commentText = (text: string): string =>
  text
    .replace(/[\p{Cc}\u2028\u2029]+/gu, " ")
    .replaceAll("*/", "* /")
    .replace(/@(?=ts-)/g, "@ ");

export const docComment = (...paragraphs: string[]): Line[] =>
  ["/**", ...paragraphs.flatMap(wrap).map((text) => ` * ${text}`), " */"].map((text) => ({ text }));

function wrap(paragraph: string): string[] {
  const lines = [""];
  for (const word of paragraph.replaceAll("*/", "* /").split(" "))
    if (lines.at(-1)!.length + word.length > 74) lines.push(word);
    else lines[lines.length - 1] += lines.at(-1) ? ` ${word}` : word;
  return lines;
}
