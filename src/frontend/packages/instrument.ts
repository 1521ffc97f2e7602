// Rewrites a package's file as a script whose functions tell where they stand in the source and
// what their variables hold.
//
//   export const f = (x) => x * k;   →   const f = ($$note(0, $$peek, (x) => x * k));
import { ts } from "ts-morph";
import { forEachNode, hasModifier, isFunctionWithBody } from "../syntax/nodes.js";

/** A name of another module; `*` is its namespace. */
export interface Link {
  readonly from: string;
  readonly name: string;
}

export interface Instrumented {
  readonly text: string;
  /** The functions and classes, by their numbers in `text`. */
  readonly nodes: readonly ts.Node[];
  readonly requests: readonly string[];
  readonly imports: ReadonlyMap<string, Link>;
  /** The local variable or the link behind each export. */
  readonly exports: ReadonlyMap<string, string | Link>;
  readonly exportsAll: readonly string[];
}

const PEEK = "($$name) => eval($$name)";
/** A declaration or method has no expression to wrap, so its text ends in its number. */
export const NUMBER_MARK = /\/\*\$\$(\d+)\*\/\}$/;
const DEFAULT = "$$default";

export function instrument(file: ts.SourceFile): Instrumented {
  const edits: { start: number; end: number; text: string; rank: number }[] = [];
  const open = (start: number, text: string, end = start): void =>
    void edits.push({ start, end, text, rank: edits.length + 1 });
  const close = (at: number, text: string): void =>
    void edits.push({ start: at, end: at, text, rank: -edits.length });
  const nodes: ts.Node[] = [];
  const mark = (node: ts.Node): void => open(node.end - 1, `/*$$${nodes.push(node) - 1}*/`);
  const links = readLinks(file, open);

  const hoisted = ({ statements }: ts.Block | ts.SourceFile): string => {
    const names = statements.filter(ts.isFunctionDeclaration).map((it) => it.name?.text ?? DEFAULT);
    return names.length > 0 ? `;$$noteAll(${PEEK}, [${names.join()}]);` : "";
  };
  const afterDirectives = ({ statements }: ts.Block | ts.SourceFile): number | undefined =>
    statements
      .find((it) => !(ts.isExpressionStatement(it) && ts.isStringLiteral(it.expression)))
      ?.getStart();
  const isModule = ts.isExternalModule(file);
  forEachNode(file, (node) => {
    if (ts.isBlock(node) || (ts.isSourceFile(node) && !isModule)) {
      if (hoisted(node)) open(afterDirectives(node)!, hoisted(node));
    } else if (ts.isFunctionExpression(node) || ts.isArrowFunction(node)) {
      open(node.getStart(), `($$note(${nodes.push(node) - 1}, ${PEEK}, `);
      close(node.end, "))");
    } else if (isFunctionWithBody(node)) mark(node);
    else if (ts.isClassLike(node)) {
      open(node.members.pos, `static { $$noteAll(${PEEK}, [this], this, this.prototype); }`);
      mark(node);
    } else if (ts.isObjectLiteralExpression(node) && node.properties.some(isFunctionWithBody)) {
      open(node.getStart(), `$$noteAll(${PEEK}, `);
      close(node.end, ")");
    } else if (ts.isMetaProperty(node) && node.keywordToken === ts.SyntaxKind.ImportKeyword)
      open(node.getStart(), "({})", node.end);
  });

  let body = "";
  let position = 0;
  for (const { start, end, text } of edits.sort((a, b) => a.start - b.start || a.rank - b.rank)) {
    body += file.text.slice(position, start) + text;
    position = Math.max(position, end);
  }
  body = (body + file.text.slice(position)).replace(/^#!/, "//");
  // A generator stops after hoisting, which is all that a cycle of imports may rely on.
  const text = isModule
    ? `(function ($$note, $$noteAll, $$imports) { with ($$imports) return function* () { "use strict"; ${hoisted(file)} yield ${PEEK}; ${body}\n}; })`
    : `(function ($$note, $$noteAll) { return function (exports, require, module) {${body}\n}; })`;
  return { text, nodes, ...links };
}

/** Takes the `import` and `export` syntax out of the text. */
function readLinks(
  file: ts.SourceFile,
  replace: (start: number, text: string, end?: number) => void,
): Omit<Instrumented, "text" | "nodes"> {
  const requests: string[] = [];
  const exportsAll: string[] = [];
  const imports = new Map<string, Link>();
  const exports = new Map<string, string | Link>();
  const exportNames = (name: ts.BindingName): void => {
    if (ts.isIdentifier(name)) exports.set(name.text, name.text);
    else for (const it of name.elements) if (ts.isBindingElement(it)) exportNames(it.name);
  };
  for (const statement of file.statements) {
    const start = statement.getStart();
    if (ts.isImportDeclaration(statement) || ts.isExportDeclaration(statement)) {
      replace(start, ";", statement.end);
      const from = (statement.moduleSpecifier as ts.StringLiteral | undefined)?.text;
      if (from !== undefined) requests.push(from);
      const isImport = ts.isImportDeclaration(statement);
      const add = (local: ts.ModuleExportName, name: string): void => {
        if (isImport) imports.set(local.text, { from: from!, name });
        else exports.set(local.text, from === undefined ? name : { from, name });
      };
      if (isImport && statement.importClause?.name) add(statement.importClause.name, "default");
      const clause = isImport ? statement.importClause?.namedBindings : statement.exportClause;
      if (clause && "elements" in clause)
        for (const { name, propertyName = name } of clause.elements) add(name, propertyName.text);
      else if (clause) add(clause.name, "*");
      else if (!isImport) exportsAll.push(from!);
    } else if (ts.isExportAssignment(statement)) {
      replace(start, `;const ${DEFAULT} = `, statement.expression.pos);
      exports.set("default", DEFAULT);
    } else if (ts.isVariableStatement(statement) && statement.modifiers) {
      replace(start, ";", statement.modifiers.end);
      for (const { name } of statement.declarationList.declarations) exportNames(name);
    } else if (ts.isFunctionDeclaration(statement) || ts.isClassDeclaration(statement)) {
      if (!hasModifier(statement, ts.ModifierFlags.Export)) continue;
      const isAsync = hasModifier(statement, ts.ModifierFlags.Async);
      replace(start, isAsync ? ";async" : ";", statement.modifiers!.end);
      const local = statement.name?.text ?? DEFAULT;
      exports.set(hasModifier(statement, ts.ModifierFlags.Default) ? "default" : local, local);
      const keyword = statement
        .getChildren()
        .findLast((child) => /^(class|function|\*)$/.test(ts.tokenToString(child.kind) ?? ""));
      if (!statement.name) replace(keyword!.end, ` ${DEFAULT} `);
    }
  }
  return { requests, imports, exports, exportsAll };
}
