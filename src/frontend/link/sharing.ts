// What the rest of a file does with one of its private objects.
import { ts } from "ts-morph";
import { changes } from "../effects/analysis.js";
import { declaredBy, mentionsOfName, runsLater } from "../syntax/bindings.js";
import { forEachNode, hasModifier, isAssigned, isAssignment } from "../syntax/nodes.js";
import { isFunctionWithBody, nameOf } from "../syntax/nodes.js";
import type { FunctionLike, VariableNode } from "../syntax/nodes.js";
import type { Linker } from "./linker.js";

/** The top-level statements that fill it, which a copy repeats. */
export function setUpOf({ effects }: Linker, variable: VariableNode): ts.Statement[] {
  const name = variable.name as ts.Identifier;
  const { scope } = declaredBy(name);
  const home = ts.findAncestor(variable, ts.isStatement)?.parent;
  const statements = new Set<ts.Node>();
  const nodes = new Set(effects.usagesOf(name).flatMap((it) => (changes(it) ? [it.node] : [])));
  for (const node of nodes) {
    if (runsLater(node, scope)) continue;
    const top = ts.findAncestor(node, ({ parent }) => parent === home || ts.isSourceFile(parent))!;
    if (!ts.isFunctionDeclaration(top)) statements.add(top);
    else for (const call of mentionsOfName(top.name!)) nodes.add(call);
  }
  return [...statements].sort((a, b) => a.pos - b.pos) as ts.Statement[];
}

export function objectionToSetUp(linker: Linker, variable: VariableNode): string | undefined {
  const isRepeatable = (statement: ts.Statement): boolean =>
    (ts.isExpressionStatement(statement) || ts.isIterationStatement(statement, false)) &&
    linker.effects.isRepeatable(statement, variable.name as ts.Identifier);
  return setUpOf(linker, variable).every(isRepeatable)
    ? undefined
    : "is shared with, or set up by, other code at the top of that file";
}

/** Whether other modules can call it. */
export function isPublic(linker: Linker, fn: FunctionLike): boolean {
  if (
    ts.findAncestor(fn.parent, isFunctionWithBody) ||
    hasModifier(fn, ts.ModifierFlags.NonPublicAccessibilityModifier)
  )
    return false;
  const holder =
    ts.findAncestor(fn, (it) => ts.isVariableDeclaration(it) || ts.isClassDeclaration(it)) ?? fn;
  const name = ts.getNameOfDeclaration(holder as ts.Declaration);
  const symbol = name && linker.source.checker.getSymbolAtLocation(name);
  return !symbol || linker.isImportable(symbol);
}

/** Its name, and those of the variables that hold a part of its object, or the whole of which it is one. */
function sharersOf({ effects }: Linker, variable: VariableNode): ts.Identifier[] {
  const own = variable.name as ts.Identifier;
  const aliasesOf = (name: ts.Identifier): ts.Identifier[] =>
    effects.usagesOf(name).flatMap(({ aliases }) => [...aliases]);
  const wholes = [...effects.summaryOf(variable).variables].filter((name) =>
    aliasesOf(name).includes(own),
  );
  return [...new Set([own, ...wholes].flatMap((name) => [name, ...aliasesOf(name)]))];
}

/** The name of an exported function or a method that reads the object before it writes to it. */
export function readerOfLeftovers(linker: Linker, variable: VariableNode): string | undefined {
  const { checker } = linker.source;
  const usages = sharersOf(linker, variable).flatMap((name) => linker.effects.usagesOf(name));
  const mentions = new Map(usages.map(({ node, kinds }) => [node, kinds]));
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
      const kinds = mentions.get(node)!;
      return kinds.size > Number(kinds.has("published")) ? "write" : "read";
    }
    if (isAssignment(node)) return firstUse(node.right, seen) ?? firstUse(node.left, seen);
    const own = node.forEachChild((child) => firstUse(child, seen));
    if (own ?? !(ts.isCallExpression(node) || ts.isNewExpression(node))) return own;
    const callee = checker.getResolvedSignature(node as ts.CallExpression)?.declaration;
    if (!callee || callee.getSourceFile() !== file || seen.has(callee)) return undefined;
    return firstUse(callee, seen.add(callee));
  };
  let reader: string | undefined;
  forEachNode(file, (node) => {
    if (
      !reader &&
      isFunctionWithBody(node) &&
      isPublic(linker, node) &&
      firstUse(node, new Set([node])) === "read"
    )
      reader = nameOf(node) ?? "a function";
  });
  return reader;
}
