// Where a node stands, for messages.
import type { ts } from "ts-morph";
import type { SourceText, Span } from "../../diagnostics.js";

const texts = new WeakMap<ts.SourceFile, SourceText>();

export function spanOf(node: ts.Node): Span {
  const source = node.getSourceFile();
  let file = texts.get(source);
  if (!file) texts.set(source, (file = { path: source.fileName, text: source.text }));
  return { file, start: node.getStart(source), end: node.end };
}
