// Replaces the import of `adgen/runtime` by the declarations that it stands for:
//
//   import { zerosLike } from "adgen/runtime";   →   function zerosLike<T>(value: T) { … }
import path from "node:path";
import { ts } from "ts-morph";
import { PACKAGE_ROOT } from "../files/paths.js";
import type { OutputLine } from "./source-map.js";
import { fitForAnyHost, nodesIn } from "./strict-runtime.js";

const RUNTIME_INDEX = path.join(PACKAGE_ROOT, "src/runtime/index.ts");

interface Runtime {
  readonly checker: ts.TypeChecker;
  readonly exports: ReadonlyMap<string, ts.Symbol>;
  /** Every top-level statement, imported files first. */
  readonly statements: readonly ts.Statement[];
}

let runtime: Runtime | undefined;

function unalias(checker: ts.TypeChecker, symbol: ts.Symbol): ts.Symbol {
  return symbol.flags & ts.SymbolFlags.Alias
    ? checker.getAliasedSymbol(symbol)
    : checker.getExportSymbolOfSymbol(symbol);
}

function loadRuntime(): Runtime {
  const options = { module: ts.ModuleKind.NodeNext, noLib: true, types: [] };
  const program = ts.createProgram([RUNTIME_INDEX], options);
  const checker = program.getTypeChecker();
  const index = program.getSourceFile(RUNTIME_INDEX);
  const module = index && checker.getSymbolAtLocation(index);
  if (!module) throw new Error(`${RUNTIME_INDEX} is missing from the installation.`);
  return {
    checker,
    exports: new Map(checker.getExportsOfModule(module).map((s) => [s.name, unalias(checker, s)])),
    statements: program.getSourceFiles().flatMap((file) => [...file.statements]),
  };
}

/** The top-level statements that declare `symbol`; none for a local or a property. */
function statementsOf(symbol: ts.Symbol): ts.Node[] {
  return (symbol.declarations ?? [])
    .map((node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node))
    .filter((node) => node.parent !== undefined && ts.isSourceFile(node.parent));
}

/** The mentions of the runtime's top-level names in `statement`, in order. */
function referencesIn(statement: ts.Node, checker: ts.TypeChecker): [ts.Identifier, ts.Symbol][] {
  return nodesIn(statement, ts.isIdentifier).flatMap((name): [ts.Identifier, ts.Symbol][] => {
    const found = ts.isShorthandPropertyAssignment(name.parent)
      ? checker.getShorthandAssignmentValueSymbol(name.parent)
      : checker.getSymbolAtLocation(name);
    const symbol = found && unalias(checker, found);
    return symbol && statementsOf(symbol).length > 0 ? [[name, symbol]] : [];
  });
}

function copyOf(
  statement: ts.Node,
  checker: ts.TypeChecker,
  names: Map<ts.Symbol, string>,
): string {
  const { text } = statement.getSourceFile();
  const modifiers = ts.canHaveModifiers(statement) ? ts.getModifiers(statement) : undefined;
  const exported = modifiers?.find(({ kind }) => kind === ts.SyntaxKind.ExportKeyword);
  let copy = text.slice(statement.getStart(undefined, true), statement.getStart());
  let position = exported?.end ?? statement.getStart();
  for (const [identifier, symbol] of referencesIn(statement, checker)) {
    const name = names.get(symbol);
    const isKeyToo =
      ts.isShorthandPropertyAssignment(identifier.parent) && name !== identifier.text;
    copy +=
      text.slice(position, identifier.getStart()) + (isKeyToo ? `${identifier.text}: ` : "") + name;
    position = identifier.end;
  }
  return copy + text.slice(position, statement.end);
}

/** The declarations behind `imported` and all that they use, under names that are not `taken`. */
function declarationsFor(imported: readonly ts.ImportSpecifier[], taken: Set<string>): string[] {
  const { checker, exports, statements } = (runtime ??= loadRuntime());
  const names = new Map<ts.Symbol, string>();
  for (const { propertyName, name } of imported) {
    const symbol = exports.get((propertyName ?? name).text);
    if (!symbol || names.has(symbol))
      throw new Error(`Cannot inline \`${name.text}\` of the runtime.`);
    names.set(symbol, name.text);
  }
  const needed = new Set<ts.Node>();
  for (const symbol of names.keys()) {
    for (const statement of statementsOf(symbol)) {
      needed.add(statement);
      for (const [, used] of referencesIn(statement, checker)) {
        if (names.has(used)) continue;
        let name = used.name;
        while (taken.has(name)) name += "_";
        taken.add(name);
        names.set(used, name);
      }
    }
  }
  return statements.filter((node) => needed.has(node)).map((node) => copyOf(node, checker, names));
}

function isRuntimeImport({ moduleSpecifier }: ts.ImportDeclaration): boolean {
  return ts.isStringLiteral(moduleSpecifier) && moduleSpecifier.text === "adgen/runtime";
}

export function inlineRuntime(
  lines: readonly OutputLine[],
  noUncheckedIndexedAccess: boolean,
): readonly OutputLine[] {
  const text = lines.map((line) => line.text).join("\n");
  const file = ts.createSourceFile("output.ts", text, ts.ScriptTarget.ESNext);
  const imports = file.statements.filter(ts.isImportDeclaration);
  const imported = imports.filter(isRuntimeImport).flatMap(({ importClause }) => {
    const bindings = importClause?.namedBindings;
    if (!bindings || !ts.isNamedImports(bindings))
      throw new Error("The runtime is not imported by name.");
    return [...bindings.elements];
  });
  if (imported.length === 0) return lines;

  const importsEnd = imports[imports.length - 1].end;
  let offset = 0;
  const body = lines.filter((line) => (offset += line.text.length + 1) > importsEnd + 1);
  const taken = new Set(text.match(/[\p{ID_Continue}$]+/gu));
  return [
    ...imports
      .filter((node) => !isRuntimeImport(node))
      .map((node) => ({ text: node.getText(file) })),
    ...fitForAnyHost(declarationsFor(imported, taken), noUncheckedIndexedAccess).map(
      (declaration) => ({ text: `\n${declaration}` }),
    ),
    { text: "" },
    ...body,
  ];
}
