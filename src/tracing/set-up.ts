// Which top-level statements prepare what a traced function uses. This is a guess from syntax: a
// miss makes the copy differ from the function, which each call checks.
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

const CHANGES_RECEIVER =
  /^(add|clear|copyWithin|delete|fill|pop|push|reverse|set|shift|sort|splice|unshift)$/;
const ONLY_READS = /^(console|JSON|Math)\./;

/** The longest chain of accesses that starts with `node`. */
function chainFrom(node: ts.Node): ts.Node {
  const { parent } = node;
  return (isAccess(parent) || isWrapper(parent)) && parent.expression === node
    ? chainFrom(parent)
    : node;
}

function methodCalledOn(chain: ts.Node): string | undefined {
  const isCalled = ts.isCallExpression(chain.parent) && chain.parent.expression === chain;
  return isCalled && ts.isPropertyAccessExpression(chain) ? chain.name.text : undefined;
}

const isLibrarys = (files: OwnFiles, chain: ts.Node): boolean =>
  files.checker
    .getSymbolAtLocation(chain)
    ?.declarations?.[0].getSourceFile()
    .fileName.match(/\/lib\.[\w.]+\.d\.ts$/) != null;

/** Whether this use certainly changes the variable or what it holds. */
export function writes(files: OwnFiles, use: ts.Identifier): boolean {
  const chain = chainFrom(use);
  const isChanging = CHANGES_RECEIVER.test(methodCalledOn(chain) ?? "") && isLibrarys(files, chain);
  return isAssigned(chain) || ts.isDeleteExpression(chain.parent) || isChanging;
}

/** The uses through which this one may change what the variable holds: itself, or those of its aliases. */
export function writersFrom(
  files: OwnFiles,
  use: ts.Identifier,
  seen = new Set<ts.Node>(),
): ts.Identifier[] {
  if (seen.has(use)) return [];
  seen.add(use);
  const { checker } = files;
  const chain = chainFrom(use);
  const { parent } = chain;
  const through = (name: ts.BindingName | undefined): ts.Identifier[] => {
    if (name && !ts.isIdentifier(name))
      return name.elements.flatMap((it) => (ts.isBindingElement(it) ? through(it.name) : []));
    const symbol = name && files.symbolAt(name);
    return symbol ? files.usesOf(symbol).flatMap((alias) => writersFrom(files, alias, seen)) : [];
  };
  if (writes(files, use)) return [use];
  const method = methodCalledOn(chain);
  if (method) return method === "forEach" || !isLibrarys(files, chain) ? [use] : [];
  const { Object, Any, Union, Intersection } = ts.TypeFlags;
  if (!(checker.getTypeAtLocation(chain).flags & (Object | Any | Union | Intersection))) return [];
  if (ts.isVariableDeclaration(parent)) return through(parent.name);
  if (ts.isForOfStatement(parent) && ts.isVariableDeclarationList(parent.initializer))
    return through(parent.initializer.declarations[0].name);
  if (!ts.isCallExpression(parent) || parent.expression === chain) return [];
  const declaration =
    ts.isIdentifier(parent.expression) && files.symbolAt(parent.expression)?.valueDeclaration;
  const callee =
    declaration && files.has(declaration.getSourceFile()) && declaredFunction(declaration);
  if (callee)
    return through(callee.parameters[parent.arguments.indexOf(chain as ts.Expression)]?.name)
      .length > 0
      ? [use]
      : [];
  return ts.isExpressionStatement(parent.parent) && !ONLY_READS.test(parent.expression.getText())
    ? [use]
    : [];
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
