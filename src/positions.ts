// Positions in the source, as generated code names them.
import type { SourceText, Span } from "./diagnostics.js";

const lineStarts = new WeakMap<SourceText, number[]>();

export function lineNumber({ file, start }: Span): number {
  if (!lineStarts.has(file))
    lineStarts.set(file, [
      0,
      ...[...file.text.matchAll(/\r\n?|[\n\u2028\u2029]/g)].map(
        (match) => match.index + match[0].length,
      ),
    ]);
  const starts = lineStarts.get(file)!;
  let [low, high] = [0, starts.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (starts[middle] <= start) low = middle;
    else high = middle;
  }
  return low + 1;
}

/** As `model.ts:3:10`, without the folder, so that output does not depend on where a project lies. */
export function placeOf(at: Span): string {
  const line = lineNumber(at);
  const column = at.start - lineStarts.get(at.file)![line - 1] + 1;
  return `${at.file.path.split(/[\\/]/).at(-1)}:${line}:${column}`;
}
