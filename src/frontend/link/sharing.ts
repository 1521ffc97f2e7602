// What the rest of a file does with one of its private objects.
import { ts } from "ts-morph";
import { CHANGES_ITSELF, forEachNode, hasModifier, isAccess, isAssigned } from "../syntax/nodes.js";
import { isAssignment, isFunctionWithBody, isWrapper, nameOf, ownerOf } from "../syntax/nodes.js";
import type { FunctionLike, VariableNode } from "../syntax/nodes.js";
import type { Linker } from "./linker.js";
import { purityOf } from "./purity.js";

/** The top-level statements that fill it, which a copy repeats. */
export function setUpOf({ mutations }: Linker, variable: VariableNode): ts.Statement[] {
  const home = ts.findAncestor(variable, ts.isStatement)?.parent;
  const statements = mutations
    .referencesTo(variable.name as ts.Identifier)
    .filter((node) => !ownerOf(node) && mutations.leadsToWrite(node))
    .map(
      (node) =>
        ts.findAncestor(
          node,
          (outer) => outer.parent === home || ts.isSourceFile(outer.parent),
        ) as ts.Statement,
    );
  return [...new Set(statements)];
}

export function objectionToSetUp(linker: Linker, variable: VariableNode): string | undefined {
  const isRepeatable = (statement: ts.Statement): boolean => {
    const { usesState, isObservable } = purityOf(linker, statement, variable);
    return (
      (ts.isExpressionStatement(statement) || ts.isIterationStatement(statement, false)) &&
      !usesState &&
      !isObservable
    );
  };
  return setUpOf(linker, variable).every(isRepeatable)
    ? undefined
    : "is shared with, or set up by, other code at the top of that file";
}

/** Whether the mention `node` is written through right here, or handed back to a caller. */
export function writesOrLeaks(node: ts.Node): boolean {
  while ((isAccess(node.parent) && node.parent.expression === node) || isWrapper(node.parent))
    node = node.parent;
  const { parent } = node;
  const isChanged =
    ts.isPropertyAccessExpression(node) &&
    ts.isCallExpression(parent) &&
    parent.expression === node &&
    CHANGES_ITSELF.test(node.name.text);
  const owner = ownerOf(node)!;
  const isPublic =
    ts.isClassElement(owner) ||
    hasModifier(ts.findAncestor(owner, ts.isVariableDeclaration) ?? owner, ts.ModifierFlags.Export);
  return (
    isChanged ||
    isAssigned(node) ||
    ts.isDeleteExpression(parent) ||
    (isPublic && (ts.isReturnStatement(parent) || ts.isArrowFunction(parent)))
  );
}

/** The name of an exported function or a method that reads the object before it writes to it. */
export function readerOfLeftovers(linker: Linker, variable: VariableNode): string | undefined {
  const { checker } = linker.source;
  const mentions = new Set<ts.Node>(linker.mutations.referencesTo(variable.name as ts.Identifier));
  const file = variable.getSourceFile();
  const firstUse = (node: ts.Node, seen: Set<ts.Node>): "read" | "write" | undefined => {
    if (mentions.has(node)) {
      const { parent } = node;
      if (isAssigned(node)) return "write";
      if (
        ts.isPropertyAccessExpression(parent) &&
        parent.name.text === "length" &&
        !isAssigned(parent)
      )
        return undefined;
      return ts.isReturnStatement(parent) ||
        ts.isArrowFunction(parent) ||
        !linker.mutations.leadsToWrite(node)
        ? "read"
        : "write";
    }
    if (isAssignment(node)) return firstUse(node.right, seen) ?? firstUse(node.left, seen);
    const own = node.forEachChild((child) => firstUse(child, seen));
    if (own ?? !(ts.isCallExpression(node) || ts.isNewExpression(node))) return own;
    const callee = checker.getResolvedSignature(node as ts.CallExpression)?.declaration;
    if (!callee || callee.getSourceFile() !== file || seen.has(callee)) return undefined;
    return firstUse(callee, seen.add(callee));
  };
  const isPublic = (fn: FunctionLike): boolean => {
    if (
      ts.findAncestor(fn.parent, isFunctionWithBody) ||
      hasModifier(fn, ts.ModifierFlags.NonPublicAccessibilityModifier)
    )
      return false;
    const holder =
      ts.findAncestor(fn, (it) => ts.isVariableDeclaration(it) || ts.isClassDeclaration(it)) ?? fn;
    const name = ts.getNameOfDeclaration(holder as ts.Declaration);
    const symbol = name && checker.getSymbolAtLocation(name);
    return !symbol || linker.isImportable(symbol);
  };
  let reader: string | undefined;
  forEachNode(file, (node) => {
    if (
      !reader &&
      isFunctionWithBody(node) &&
      isPublic(node) &&
      firstUse(node, new Set([node])) === "read"
    )
      reader = nameOf(node) ?? "a function";
  });
  return reader;
}
