// Turns a generated TypeScript module into JavaScript and its declarations.
import { decodedMappings, TraceMap } from "@jridgewell/trace-mapping";
import { ts } from "ts-morph";
import type { OutputLine } from "./source-map.js";

const textOf = (lines: readonly OutputLine[]): string => lines.map(({ text }) => text).join("\n");

/** TypeScript's printer drops blank lines, so each travels through it as this comment. */
const BLANK = "//adgen:blank";

function withBlanksMarked(lines: readonly OutputLine[]): OutputLine[] {
  const split = lines.flatMap((line) => line.text.split("\n").map((text) => ({ ...line, text })));
  const file = ts.createSourceFile("output.ts", textOf(split), ts.ScriptTarget.ESNext);
  const starts = file.getLineStarts();
  const between = new Set<number>();
  const visit = (node: ts.Node): void => {
    // A blank line elsewhere may be part of a template.
    if (ts.isStatement(node)) {
      const end = node.getStart(file, true);
      for (
        let line = file.getLineAndCharacterOfPosition(node.pos).line + 1;
        starts[line] < end;
        line++
      )
        between.add(line);
    }
    ts.forEachChild(node, visit);
  };
  visit(file);
  return split.map((line, k) => (line.text === "" && between.has(k) ? { text: BLANK } : line));
}

/** Whether a source is written with `import` and `export`. Its derivatives follow suit. */
export function hasModuleSyntax({ fileName, statements }: ts.SourceFile): boolean {
  if (/\.[cm][jt]s$/.test(fileName)) return /\.m[jt]s$/.test(fileName);
  return statements.some(
    (it) =>
      ts.isImportDeclaration(it) ||
      ts.isExportDeclaration(it) ||
      ts.isExportAssignment(it) ||
      (ts.canHaveModifiers(it) &&
        ts.getModifiers(it)?.some(({ kind }) => kind === ts.SyntaxKind.ExportKeyword)),
  );
}

export function toJavaScript(
  typed: readonly OutputLine[],
  isModule: boolean,
  useDefineForClassFields: boolean | undefined,
): OutputLine[] {
  const lines = withBlanksMarked(typed);
  const { outputText, sourceMapText } = ts.transpileModule(textOf(lines), {
    compilerOptions: {
      target: ts.ScriptTarget.ES2022,
      module: isModule ? ts.ModuleKind.ESNext : ts.ModuleKind.CommonJS,
      newLine: ts.NewLineKind.LineFeed,
      sourceMap: true,
      useDefineForClassFields,
    },
  });
  const mappings = decodedMappings(new TraceMap(sourceMapText!));
  // The last line names the map.
  return outputText
    .split("\n")
    .slice(0, -1)
    .map((text, k) => {
      const [column, , from] = mappings[k]?.[0] ?? [];
      // A line that starts with no token of its own may be the end of a template.
      if (from === undefined || column !== text.search(/\S/)) return { text };
      return { text: text.trim() === BLANK ? "" : text.trimStart(), origin: lines[from].origin };
    });
}

export function toDeclarations(typed: readonly OutputLine[]): OutputLine[] {
  const compilerOptions = { target: ts.ScriptTarget.ES2022, newLine: ts.NewLineKind.LineFeed };
  return [{ text: ts.transpileDeclaration(textOf(typed), { compilerOptions }).outputText }];
}
