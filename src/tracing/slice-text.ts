// The text of one of the user's files in the copy. Every line stays where it was.
import { ts } from "ts-morph";
import { specifierOf } from "./own-files.js";
import type { Slice } from "./slice.js";

/** Puts `text` in place of a range, or at a point. */
export interface Edit {
  readonly file: ts.SourceFile;
  readonly start: number;
  readonly end?: number;
  readonly text: string;
}

const removal = (node: ts.Node, text = "", end = node.end): Edit => ({
  file: node.getSourceFile(),
  start: node.getStart(),
  end,
  text,
});

/** The names that nothing in the slice uses may be gone from the file that they come from. */
function unusedNames(slice: Slice, statement: ts.Statement): Edit[] {
  const clause = ts.isImportDeclaration(statement) ? statement.importClause : undefined;
  const list = ts.isExportDeclaration(statement) ? statement.exportClause : clause?.namedBindings;
  const elements: readonly ts.Node[] = list && "elements" in list ? list.elements : [];
  const edits = elements.flatMap((element, k) =>
    slice.declarations.has(element)
      ? []
      : [removal(element, "", elements[k + 1]?.getStart() ?? list!.end - 1)],
  );
  const isDefaultUnused = clause?.name && list && !slice.declarations.has(clause);
  return isDefaultUnused ? [removal(clause.name, "", list.getStart()), ...edits] : edits;
}

function statementEdits(slice: Slice, statement: ts.Statement): Edit[] {
  if (slice.statements.has(statement)) return unusedNames(slice, statement);
  // The checker follows `export *` without naming it.
  if (ts.isExportDeclaration(statement) && !statement.exportClause && !statement.isTypeOnly)
    return [];
  const literal = specifierOf(statement);
  const isOwn = literal && slice.files.imported(statement.getSourceFile(), literal.text);
  const keepsOrder =
    isOwn && ts.isImportDeclaration(statement) && !statement.importClause?.isTypeOnly;
  return [removal(statement, keepsOrder ? `import ${literal.getText()};` : ";")];
}

export function sliceText(slice: Slice, file: ts.SourceFile, further: readonly Edit[]): string {
  const { links } = slice;
  const given = [...slice.given].map((it) =>
    removal(
      it.initializer!,
      `$$given(${links.findIndex(({ declaration }) => declaration === it)})`,
    ),
  );
  const edits = [
    ...file.statements.flatMap((it) => statementEdits(slice, it)),
    ...given,
    ...further,
  ]
    .filter((edit) => edit.file === file)
    .sort((a, b) => a.start - b.start || (a.end ?? a.start) - (b.end ?? b.start));
  let [text, position] = ["", 0];
  for (const { start, end = start, text: replacement } of edits) {
    if (start < position) continue;
    text +=
      file.text.slice(position, start) +
      replacement +
      file.text.slice(start, end).replace(/[^\n]/g, "");
    position = end;
  }
  const linking = links.flatMap(({ file: home, own, isAssignable }, k) =>
    home === file
      ? [`$$link(${k}, () => ${own}${isAssignable ? `, ($$value) => (${own} = $$value)` : ""});`]
      : [],
  );
  return `${text}${file.text.slice(position)}\n;${linking.join(" ")}`;
}
