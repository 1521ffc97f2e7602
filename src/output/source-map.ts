// Prettier moves code between lines but keeps the order of statements, so the nth statement of the
// formatted text has the origin of the line on which the nth statement of the raw text starts.
import path from "node:path";
import { addSegment, GenMapping, toEncodedMap } from "@jridgewell/gen-mapping";
import { ts } from "ts-morph";
import type { Span } from "../diagnostics.js";
import { relativePath } from "../files/paths.js";
import { positionOf } from "../report/locate.js";

export interface OutputLine {
  readonly text: string;
  readonly origin?: Span;
}

/** The offset at which each statement starts, in order. */
function statementStarts(file: ts.SourceFile): number[] {
  const starts: number[] = [];
  const pending: ts.Node[] = [file];
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (ts.isStatement(node) && !ts.isEmptyStatement(node) && !ts.isBlock(node)) {
      starts.push(node.getStart(file));
    }
    ts.forEachChild(node, (child) => void pending.push(child));
  }
  return starts.sort((a, b) => a - b);
}

function parse(text: string): ts.SourceFile {
  return ts.createSourceFile("output.ts", text, ts.ScriptTarget.ESNext, true);
}

function originsOfStatements(lines: readonly OutputLine[]): (Span | undefined)[] {
  let [line, lineEnd] = [-1, 0];
  return statementStarts(parse(lines.map(({ text }) => text).join("\n"))).map((start) => {
    while (start >= lineEnd) lineEnd += lines[++line].text.length + 1;
    return lines[line].origin;
  });
}

/** The comment that ends `formatted`. The map is inline because tsx reads no other kind. */
export function sourceMapComment(
  lines: readonly OutputLine[],
  formatted: string,
  output: string,
): string {
  const origins = originsOfStatements(lines);
  const file = parse(formatted);
  const starts = statementStarts(file).map((start) => file.getLineAndCharacterOfPosition(start));
  if (starts.length !== origins.length)
    throw new Error("Formatting changed the number of statements.");
  const map = new GenMapping({ file: path.basename(output) });
  for (const [index, { line: first, character }] of starts.entries()) {
    const origin = origins[index];
    if (!origin) {
      addSegment(map, first, character);
      continue;
    }
    const { file, line, column } = positionOf(origin);
    const source = relativePath(path.dirname(output), file);
    addSegment(map, first, character, source, line - 1, column - 1);
    for (let next = first + 1; next < (starts[index + 1]?.line ?? first); next++) {
      addSegment(map, next, 0, source, line - 1, column - 1);
    }
  }
  const data = Buffer.from(JSON.stringify(toEncodedMap(map))).toString("base64");
  // In two parts, or tools would take this line for the map of this very file.
  return "//# sourceMappingURL" + `=data:application/json;base64,${data}`;
}
