// Turns the compiler's offsets into lines, columns and code frames.
import { codeFrameColumns } from "@babel/code-frame";
import path from "node:path";
import type { Diagnostic, SourceText, Span } from "../diagnostics.js";
import type { Position, Problem } from "./problem.js";

/** Longer lines, as in minified code, are shown in part. */
const FRAME_WIDTH = 160;

const lineStartsByFile = new WeakMap<SourceText, number[]>();

function lineStartsOf(file: SourceText): number[] {
  let starts = lineStartsByFile.get(file);
  if (!starts) {
    starts = [0, ...Array.from(file.text.matchAll(/[\n\u2028\u2029]/g), (end) => end.index + 1)];
    lineStartsByFile.set(file, starts);
  }
  return starts;
}

export function positionOf({ file, start }: Span): Position {
  const starts = lineStartsOf(file);
  let [low, high] = [0, starts.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (starts[middle] <= start) low = middle;
    else high = middle;
  }
  return { file: path.resolve(file.path), line: low + 1, column: start - starts[low] + 1 };
}

/** Control characters in a source must not reach the terminal. */
function printable(text: string): string {
  return text.replace(/[^\P{Cc}\t\n]/gu, "\ufffd");
}

/** The compiler's messages are clauses, so that one can be quoted within another. */
function asSentence(text: string): string {
  return text
    .replace(/^(?!adgen)\p{Ll}/u, (first) => first.toUpperCase())
    .replace(/(?<![.?!])$/, ".");
}

/** Underlines the first line of `span` only: the span may be a whole function. */
function frameOf(span: Span, { line, column }: Position): string {
  const starts = lineStartsOf(span.file);
  const firstLine = Math.max(1, line - 1);
  const hidden = column > FRAME_WIDTH ? column - FRAME_WIDTH / 2 : 0;
  const lines = starts.slice(firstLine - 1, line + 1).map((start, index) => {
    const end = (starts[firstLine + index] ?? span.file.text.length + 1) - 1;
    return span.file.text.slice(start + hidden, Math.min(end, start + hidden + FRAME_WIDTH));
  });
  const start = { line, column: column - hidden };
  const room = lines[line - firstLine].length + 1;
  const end = { line, column: Math.min(start.column + span.end - span.start, room) };
  const options = { linesAbove: 1, linesBelow: 1, startLine: firstLine };
  return codeFrameColumns(printable(lines.join("\n")), { start, end }, options);
}

/** `source` is the file to blame for a diagnostic that has no position. */
export function toProblem(diagnostic: Diagnostic, source: string): Problem {
  const { category, hint, at } = diagnostic;
  const message = printable(
    category === "internal" ? diagnostic.message : asSentence(diagnostic.message),
  );
  const calls = (diagnostic.calls ?? []).map(({ callee, at }) => ({ callee, ...positionOf(at) }));
  if (!at) return { category, message, hint, file: source, calls };
  const position = positionOf(at);
  return { category, message, hint, ...position, frame: frameOf(at, position), calls };
}
