// What top-level statements do: to the variables of the user's files, to packages, and to the world.
import { isBuiltin } from "node:module";
import { ts } from "ts-morph";
import { OUTPUT_SPECIFIER } from "../files/paths.js";
import {
  declaredFunction,
  isAccess,
  isAssigned,
  isFunctionWithBody,
  isReference,
  isWrapper,
  symbolOf,
} from "../frontend/syntax/nodes.js";
import type { OwnFiles } from "./own-files.js";

export const onlyDeclares = (statement: ts.Statement): boolean =>
  ts.isDeclarationStatement(statement) ||
  ts.isImportDeclaration(statement) ||
  (ts.isVariableStatement(statement) &&
    statement.declarationList.declarations.every(declaredFunction));

/** The longest chain of accesses that starts with `node`. */
function chainFrom(node: ts.Node): ts.Node {
  const { parent } = node;
  return (isAccess(parent) || isWrapper(parent)) && parent.expression === node
    ? chainFrom(parent)
    : node;
}

/** What the code at one mention of a variable, function or class may do to it. */
export function changeAt(
  { effects }: OwnFiles,
  use: ts.Identifier,
): "write" | "published" | "escapes" | undefined {
  if (isAssigned(chainFrom(use))) return "write";
  const { kinds } = effects.usageAt(use);
  if (kinds.has("write") || kinds.has("resize")) return "write";
  return kinds.has("published") ? "published" : kinds.has("escapes") ? "escapes" : undefined;
}

/** Whether a variable may hold a closure that changes when it is called. */
export function holdsState({ effects }: OwnFiles, { valueDeclaration }: ts.Symbol): boolean {
  if (!valueDeclaration || !ts.isVariableDeclaration(valueDeclaration)) return false;
  const { name } = valueDeclaration;
  return ts.isIdentifier(name) && !declaredFunction(valueDeclaration) && effects.holdsState(name);
}

/** The first thing among `nodes` that a second copy of the program must not do again. */
export function firstOutsideWork(files: OwnFiles, nodes: Iterable<ts.Node>): ts.Node | undefined {
  return [...nodes].find((node) => {
    if (ts.isAwaitExpression(node)) return !ts.findAncestor(node, isFunctionWithBody);
    if (!isReference(node)) return false;
    const symbol = symbolOf(files.checker, node);
    const from = files.foreignImportOf(symbol)?.literal.text;
    if (from) return isBuiltin(from) || OUTPUT_SPECIFIER.test(from);
    return (
      node.text === "fetch" && !symbol?.declarations?.some((it) => files.has(it.getSourceFile()))
    );
  });
}

/** The import that a statement such as `three.ColorManagement.enabled = false` or `setSmall(1)` acts on. */
export function importActedOn(files: OwnFiles, node: ts.Node): string | undefined {
  if (!isReference(node)) return undefined;
  const chain = chainFrom(node);
  const { parent } = chain;
  const isCalled =
    ts.isCallExpression(parent) &&
    parent.expression === chain &&
    ts.isExpressionStatement(parent.parent);
  if (!isCalled && !isAssigned(chain)) return undefined;
  return files.foreignImportOf(symbolOf(files.checker, node))?.literal.text;
}
