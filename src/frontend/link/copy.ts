// Repeats private declarations, and other pieces of the source, in the generated module.
import { ts } from "ts-morph";
import { refuse } from "../../diagnostics.js";
import { isReassigned } from "../syntax/bindings.js";
import { declaredFunction, forEachNode, isReference, isVariableNode } from "../syntax/nodes.js";
import { hasModifier, isWithin, symbolOf } from "../syntax/nodes.js";
import type { VariableNode } from "../syntax/nodes.js";
import { spanOf } from "../syntax/spans.js";
import type { Linker } from "./linker.js";
import { setUpOf } from "./sharing.js";
import { typeText } from "./type-text.js";

export function copyDeclaration(linker: Linker, symbol: ts.Symbol): string {
  const declarations = symbol.declarations ?? [];
  const [first] = declarations;
  const variable = declarations.find(isVariableNode);
  const isScript =
    /\.[cm]?jsx?$/.test(first.getSourceFile().fileName) &&
    (!variable || declaredFunction(variable));
  const isPatched =
    (!variable || declaredFunction(variable)) &&
    Object.values(linker.effects.patchesOf(variable ?? first)).some((uses) => uses.length > 0);
  const isReplaced = ts.isFunctionDeclaration(first) && first.name && isReassigned(first.name);
  const objection =
    !linker.isCopyable(first) || isScript
      ? "cannot be copied"
      : isPatched || isReplaced
        ? `${isReplaced ? "is" : "has members that are"} assigned to`
        : ((variable && linker.objectionToCopy(variable)) ??
          objectionToMembers(linker, declarations));
  if (objection)
    refuse(
      spanOf(ts.getNameOfDeclaration(first) ?? first),
      `generated code needs \`${symbol.name}\`, which is private to its file and ${objection}`,
      `Export \`${symbol.name}\`, so that the generated file can share it.`,
    );
  const token = linker.spell(symbol);
  const copy = (declaration: ts.Node): string => {
    if (isVariableNode(declaration)) return copyVariable(linker, declaration, token);
    const name = ts.getNameOfDeclaration(declaration as ts.Declaration);
    const isOwnName = (node: ts.Node): boolean =>
      node === name || (isReference(node) && symbolOf(linker.source.checker, node) === symbol);
    return copyText(linker, declaration, (node) => (isOwnName(node) ? token : undefined));
  };
  return [...declarations, ...(variable ? setUpOf(linker, variable) : [])].map(copy).join("\n");
}

/** A copy of a class or a namespace has static fields or variables of its own. */
function objectionToMembers(
  { effects }: Linker,
  declarations: readonly ts.Node[],
): string | undefined {
  let changing: ts.Node | undefined;
  for (const declaration of declarations)
    forEachNode(declaration, (node) => {
      const isShared = ts.isPropertyDeclaration(node)
        ? hasModifier(node, ts.ModifierFlags.Static)
        : ts.isModuleDeclaration(declaration) &&
          isVariableNode(node) &&
          !ts.findAncestor(node, ts.isFunctionLike);
      const name = isShared && ts.getNameOfDeclaration(node as ts.Declaration);
      if (name && ts.isMemberName(name) && effects.isMutable(name as ts.Identifier))
        changing ??= name;
    });
  return changing && `holds \`${changing.getText()}\`, which may be written to`;
}

function copyVariable(linker: Linker, variable: VariableNode, token: string): string {
  if (ts.isBindingElement(variable)) return `const ${token} = ${copyBound(linker, variable)};`;
  const type = variable.type ? `: ${copyText(linker, variable.type)}` : "";
  if (!variable.initializer) return `declare const ${token}${type};`;
  return `const ${token}${type} = ${copyText(linker, variable.initializer)};`;
}

/** The part of an initialiser that one name of its pattern takes. */
function copyBound(linker: Linker, variable: VariableNode): string {
  if (ts.isVariableDeclaration(variable)) return `(${copyText(linker, variable.initializer!)})`;
  if (variable.initializer || variable.dotDotDotToken)
    refuse(
      spanOf(variable),
      "this private constant cannot be copied out of its pattern",
      "Export it.",
    );
  const pattern = variable.parent;
  const key = ts.isArrayBindingPattern(pattern)
    ? pattern.elements.indexOf(variable)
    : JSON.stringify(((variable.propertyName ?? variable.name) as ts.Identifier).text);
  return `${copyBound(linker, pattern.parent as VariableNode)}[${key}]`;
}

/** `rewrite` may give other text for any node. */
export function copyText(
  linker: Linker,
  root: ts.Node,
  rewrite?: (node: ts.Node) => string | undefined,
): string {
  const { checker } = linker.source;
  const { text } = root.getSourceFile();
  const respell = (node: ts.Node): string | undefined => {
    const symbol = isReference(node) ? symbolOf(checker, node) : undefined;
    const declaration = symbol?.declarations?.[0];
    if (!symbol || !declaration || isWithin(declaration, root)) return undefined;
    const isValue = !ts.isTypeQueryNode(node.parent);
    if (isValue) linker.quoted.add(declaration);
    if (isValue && linker.cleared.get(declaration))
      refuse(
        spanOf(node),
        `\`${symbol.name}\` is private to its file and is written to, and this code, which runs as it is, uses it too`,
        `Export \`${symbol.name}\`.`,
      );
    return ts.isTypeParameterDeclaration(declaration)
      ? `(${typeText(linker, checker.getDeclaredTypeOfSymbol(symbol))})`
      : linker.spell(symbol);
  };
  let copied = "";
  let position = root.getStart();
  const visit = (node: ts.Node): void => {
    const replacement = node.end <= position ? undefined : (rewrite?.(node) ?? respell(node));
    if (replacement === undefined) return;
    const key =
      ts.isShorthandPropertyAssignment(node.parent) && node.parent.name === node
        ? `${node.getText()}: `
        : "";
    copied += text.slice(position, node.getStart()) + key + replacement;
    position = node.end;
  };
  forEachNode(root, visit, true);
  return copied + text.slice(position, root.end);
}
