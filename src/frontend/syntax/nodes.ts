// Questions about syntax trees that more than one part of the front end asks.
import { ts } from "ts-morph";

export type FunctionLike = ts.FunctionLikeDeclaration;

export const isFunctionWithBody = (node: ts.Node): node is FunctionLike =>
  ts.isFunctionLike(node) && "body" in node && node.body !== undefined;

/** `node` without parentheses and type assertions. */
export function unwrap(node: ts.Expression): ts.Expression {
  while (isWrapper(node)) node = node.expression;
  return node;
}

export function isWrapper(node: ts.Node): node is ts.ParenthesizedExpression {
  return (
    ts.isParenthesizedExpression(node) ||
    ts.isAssertionExpression(node) ||
    ts.isNonNullExpression(node) ||
    ts.isSatisfiesExpression(node) ||
    ts.isExpressionWithTypeArguments(node)
  );
}

export const isAssignmentOperator = (kind: ts.SyntaxKind): boolean =>
  kind >= ts.SyntaxKind.FirstAssignment && kind <= ts.SyntaxKind.LastAssignment;

export const isAssignment = (node: ts.Node): node is ts.AssignmentExpression<ts.EqualsToken> =>
  ts.isBinaryExpression(node) && isAssignmentOperator(node.operatorToken.kind);

export function isStep(
  node: ts.Node,
): node is ts.PrefixUnaryExpression | ts.PostfixUnaryExpression {
  if (!ts.isPrefixUnaryExpression(node) && !ts.isPostfixUnaryExpression(node)) return false;
  const { PlusPlusToken, MinusMinusToken } = ts.SyntaxKind;
  return node.operator === PlusPlusToken || node.operator === MinusMinusToken;
}

export const isAccess = (node: ts.Node): node is ts.AccessExpression =>
  ts.isPropertyAccessExpression(node) || ts.isElementAccessExpression(node);

/** Whether `node` is written to: by `=`, `+=`, `++`, a pattern or a `for…of`. */
export function isAssigned(node: ts.Node): boolean {
  const { parent } = node;
  if (ts.isBinaryExpression(parent))
    return parent.left === node && isAssignmentOperator(parent.operatorToken.kind);
  if (ts.isForOfStatement(parent) || ts.isForInStatement(parent))
    return parent.initializer === node;
  if (ts.isPropertyAssignment(parent))
    return parent.initializer === node && isAssigned(parent.parent);
  if (ts.isShorthandPropertyAssignment(parent))
    return parent.name === node && isAssigned(parent.parent);
  if (ts.isSpreadAssignment(parent)) return isAssigned(parent.parent);
  if (isWrapper(parent) || ts.isArrayLiteralExpression(parent) || ts.isSpreadElement(parent))
    return isAssigned(parent);
  return isStep(parent);
}

/** Whether an identifier refers to something, rather than naming a member, label or declaration. */
export function isReference(node: ts.Node): node is ts.Identifier {
  if (!ts.isIdentifier(node)) return false;
  const parent: ts.Node & { name?: ts.Node; label?: ts.Node; propertyName?: ts.Node } = node.parent;
  if (ts.isShorthandPropertyAssignment(parent)) return true;
  if (ts.isQualifiedName(parent)) return parent.left === node;
  return parent.name !== node && parent.label !== node && parent.propertyName !== node;
}

export function symbolOf(checker: ts.TypeChecker, node: ts.Identifier): ts.Symbol | undefined {
  return ts.isShorthandPropertyAssignment(node.parent) && node.parent.name === node
    ? checker.getShorthandAssignmentValueSymbol(node.parent)
    : checker.getSymbolAtLocation(node);
}

export function resolveAlias(checker: ts.TypeChecker, symbol: ts.Symbol): ts.Symbol {
  return symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
}

/** Visits `root` and all below it that runs, which leaves out types. It uses no recursion. */
export function forEachNode(root: ts.Node, visit: (node: ts.Node) => void, types = false): void {
  const pending = [root];
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (!types && ts.isTypeNode(node) && !ts.isExpressionWithTypeArguments(node)) continue;
    visit(node);
    const children: ts.Node[] = [];
    node.forEachChild((child) => void children.push(child));
    for (const child of children.reverse()) pending.push(child);
  }
}

export function someNode(root: ts.Node, test: (node: ts.Node) => boolean): boolean {
  let found = false;
  forEachNode(root, (node) => (found ||= test(node)));
  return found;
}

export const isWithin = (node: ts.Node, outer: ts.Node): boolean =>
  node.pos >= outer.pos && node.end <= outer.end && node.getSourceFile() === outer.getSourceFile();

export const isConst = (declaration: ts.Node): boolean =>
  (ts.getCombinedNodeFlags(declaration) & ts.NodeFlags.BlockScoped) === ts.NodeFlags.Const;

export const hasModifier = (node: ts.Declaration, flags: ts.ModifierFlags): boolean =>
  (ts.getCombinedModifierFlags(node) & flags) !== 0;

/** The function that a declaration names for good: `function f` or `const f = …`. */
export function declaredFunction(declaration: ts.Node): FunctionLike | undefined {
  if (isFunctionWithBody(declaration)) return declaration;
  if (!ts.isVariableDeclaration(declaration) || !declaration.initializer) return undefined;
  const value = unwrap(declaration.initializer);
  return isConst(declaration) && isFunctionWithBody(value) ? value : undefined;
}

/** The name under which a function or class is best shown. */
export function nameOf(node: ts.Node): string | undefined {
  let holder = node.parent;
  while (isWrapper(holder)) holder = holder.parent;
  const isHeld =
    ts.isVariableDeclaration(holder) ||
    ts.isPropertyAssignment(holder) ||
    ts.isPropertyDeclaration(holder);
  const name =
    (node as ts.NamedDeclaration).name ??
    (isHeld ? (holder as ts.NamedDeclaration).name : undefined);
  return name && ts.isMemberName(name) ? name.text.replace("#", "") : undefined;
}

/** The key that stands for `Symbol.iterator`. */
export const ITERATOR = "@@Symbol.iterator";

/** The key that a property name spells, unless it is computed. */
export function propertyKey(name: ts.PropertyName): string | undefined {
  if (ts.isComputedPropertyName(name))
    return ts.isStringLiteralLike(name.expression)
      ? name.expression.text
      : name.expression.getText() === "Symbol.iterator"
        ? ITERATOR
        : undefined;
  return name.text;
}

export const ownParameters = (node: ts.SignatureDeclaration): ts.ParameterDeclaration[] =>
  node.parameters.filter(({ name }) => !(ts.isIdentifier(name) && name.text === "this"));

export const baseClauseOf = (node: ts.ClassLikeDeclaration): ts.Expression | undefined =>
  node.heritageClauses?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword)?.types[0]
    .expression;

const isTypeLike = (node: ts.Node): boolean =>
  ts.isClassDeclaration(node) ||
  ts.isEnumDeclaration(node) ||
  ts.isInterfaceDeclaration(node) ||
  ts.isTypeAliasDeclaration(node);

/** A class, enum or type inside a function, which would mean the same at the top of its file. */
export function isSelfContained(
  checker: ts.TypeChecker,
  node: ts.Node,
  seen = new Set<ts.Node>(),
): boolean {
  if (seen.has(node)) return true;
  seen.add(node);
  const isBound = (inner: ts.Node): boolean => {
    if (ts.isClassStaticBlockDeclaration(inner)) return true;
    if (ts.isPropertyDeclaration(inner))
      return (
        hasModifier(inner, ts.ModifierFlags.Static) &&
        !hasModifier(inner, ts.ModifierFlags.Readonly)
      );
    const declaration = isReference(inner) ? symbolOf(checker, inner)?.valueDeclaration : undefined;
    if (
      !declaration ||
      isWithin(declaration, node) ||
      !ts.findAncestor(declaration.parent, isFunctionWithBody)
    )
      return false;
    return !isSelfContained(checker, declaration, seen);
  };
  return isTypeLike(node) && !someNode(node, isBound);
}

export const usesThis = (node: ts.Node): boolean =>
  someNode(
    node,
    ({ kind }) => kind === ts.SyntaxKind.ThisKeyword || kind === ts.SyntaxKind.SuperKeyword,
  );

/** The field in which the record for an object literal keeps an accessor. */
export const accessorKey = (kind: "get" | "set", name: string): string => `$${kind}_${name}`;
export const isAccessorKey = (key: string): boolean => key === ITERATOR || /^\$[gs]et_/.test(key);

/** The function in `(() => { … })()`. */
export function calledInPlace(expression: ts.Expression): FunctionLike | undefined {
  const call = unwrap(expression);
  const fn =
    ts.isCallExpression(call) && call.arguments.length === 0 ? unwrap(call.expression) : undefined;
  return fn && isFunctionWithBody(fn) && fn.parameters.length === 0 ? fn : undefined;
}

/** The function that `const f = (() => { …; return function () { … }; })()` gives the name to. */
export function wrappedFunction(declaration: ts.Node): FunctionLike | undefined {
  const isTopLevel =
    ts.isVariableDeclaration(declaration) && ts.isSourceFile(declaration.parent.parent.parent);
  const body =
    isTopLevel && declaration.initializer && calledInPlace(declaration.initializer)?.body;
  const statements = body && ts.isBlock(body) ? [...body.statements] : [];
  const last = statements.pop();
  const returned = last && ts.isReturnStatement(last) && last.expression && unwrap(last.expression);
  const onlyDeclares = statements.every(
    (it) => ts.isVariableStatement(it) || ts.isFunctionDeclaration(it),
  );
  return returned && isFunctionWithBody(returned) && onlyDeclares ? returned : undefined;
}

/** The function around `node`, unless that only wraps another: its variables are as good as top-level ones. */
export function ownerOf(node: ts.Node): FunctionLike | undefined {
  const fn = ts.findAncestor(node, isFunctionWithBody);
  const holder = fn && ts.findAncestor(fn, ts.isVariableDeclaration);
  return holder && wrappedFunction(holder) && calledInPlace(holder.initializer!) === fn
    ? undefined
    : fn;
}

export type VariableNode = ts.VariableDeclaration | ts.BindingElement;

export const isVariableNode = (node: ts.Node): node is VariableNode =>
  ts.isVariableDeclaration(node) || ts.isBindingElement(node);

export function keyAt(node: ts.AccessExpression): string | undefined {
  if (ts.isPropertyAccessExpression(node)) return node.name.text;
  return ts.isLiteralExpression(node.argumentExpression) ? node.argumentExpression.text : undefined;
}
