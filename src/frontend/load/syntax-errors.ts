import { ts } from "ts-morph";
import type { Diagnostic } from "../../diagnostics.js";
import { spanOf } from "../syntax/spans.js";

/** After this many, a parser's errors only echo the first. */
const MAX_SYNTAX_ERRORS = 5;

export function fromTypeScript({
  file,
  start = 0,
  length = 0,
  messageText,
}: ts.Diagnostic): Diagnostic {
  const message = ts.flattenDiagnosticMessageText(messageText, " ");
  const at = file && { file: spanOf(file).file, start, end: start + length };
  return { category: "invalid", message, at };
}

/** The scanner gives up at U+FFFD outside comments and strings, and blames the start of the file. */
function undecodableByte(file: ts.SourceFile): Diagnostic {
  const scanner = ts.createScanner(file.languageVersion, true, file.languageVariant, file.text);
  let token = scanner.scan();
  while (
    token !== ts.SyntaxKind.NonTextFileMarkerTrivia &&
    token !== ts.SyntaxKind.EndOfFileToken
  ) {
    token = scanner.scan();
  }
  const start = Math.max(0, file.text.indexOf("\ufffd", scanner.getTokenStart()));
  return {
    category: "invalid",
    message: "This character is neither UTF-8 nor UTF-16.",
    hint: "Save the file as UTF-8.",
    at: { file: spanOf(file).file, start, end: start + 1 },
  };
}

export function syntaxErrors(program: ts.Program, file: ts.SourceFile): Diagnostic[] {
  const errors = program.getSyntacticDiagnostics(file);
  if (errors.length > 0 && file.text.includes("\0")) {
    const message = "The file is not text in UTF-8 or UTF-16.";
    const at = { file: { path: file.fileName, text: "" }, start: 0, end: 0 };
    return [{ category: "invalid", message, hint: "Save the file as UTF-8.", at }];
  }
  const APPEARS_BINARY = 1490;
  if (errors.some(({ code }) => code === APPEARS_BINARY)) return [undecodableByte(file)];
  return errors.slice(0, MAX_SYNTAX_ERRORS).map(fromTypeScript);
}
