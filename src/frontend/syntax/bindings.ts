// Which variable a name means, and where it is mentioned. Whole packages are searched with this, which
// a type checker for each of their files would make slow.
import { ts } from "ts-morph";
import { forEachNode, hasModifier, isAccess, isAssigned, isConst } from "./nodes.js";
import { isFunctionWithBody, isReference } from "./nodes.js";
import type { FunctionLike } from "./nodes.js";

interface Index {
  readonly declared: Map<ts.Node, Map<string, ts.Identifier>>;
  readonly mentions: Map<string, ts.Identifier[]>;
  /** The same, sorted by the scope that declares them. It is filled on demand. */
  readonly byScope: Map<string, Map<ts.Node, ts.Identifier[]>>;
}

const indexes = new WeakMap<ts.SourceFile, Index>();

const holdsVars = (node: ts.Node): boolean =>
  isFunctionWithBody(node) || ts.isSourceFile(node) || ts.isModuleBlock(node);
const holdsLets = (node: ts.Node): boolean =>
  holdsVars(node) ||
  ts.isBlock(node) ||
  ts.isCaseBlock(node) ||
  ts.isCatchClause(node) ||
  ts.isIterationStatement(node, false);

/** The node throughout which the name that `name` declares is visible. */
function scopeDeclaredIn(name: ts.Identifier): ts.Node | undefined {
  const { parent } = name;
  if ((parent as ts.NamedDeclaration).name !== name) return undefined;
  if (ts.isFunctionExpression(parent) || ts.isClassExpression(parent)) return parent;
  if (ts.findAncestor(parent, ts.isImportClause)) return name.getSourceFile();
  if (
    ts.isFunctionDeclaration(parent) ||
    ts.isClassDeclaration(parent) ||
    ts.isEnumDeclaration(parent) ||
    ts.isModuleDeclaration(parent)
  )
    return ts.findAncestor(parent.parent, holdsLets);
  const holder = ts.isBindingElement(parent) ? ts.walkUpBindingElementsAndPatterns(parent) : parent;
  if (ts.isParameter(holder)) return holder.parent;
  if (!ts.isVariableDeclaration(holder)) return undefined;
  const isVar =
    !ts.isCatchClause(holder.parent) &&
    !(ts.getCombinedNodeFlags(holder) & ts.NodeFlags.BlockScoped);
  return ts.findAncestor(holder, isVar ? holdsVars : holdsLets);
}

function indexOf(file: ts.SourceFile): Index {
  let index = indexes.get(file);
  if (index) return index;
  index = { declared: new Map(), mentions: new Map(), byScope: new Map() };
  const { declared, mentions } = index;
  forEachNode(file, (node) => {
    if (!ts.isIdentifier(node)) return;
    const { text } = node;
    const scope = scopeDeclaredIn(node);
    if (scope && !declared.get(scope)?.has(text))
      declared.set(scope, (declared.get(scope) ?? new Map()).set(text, node));
    if (!scope && isReference(node) && !mentions.get(text)?.push(node)) mentions.set(text, [node]);
  });
  indexes.set(file, index);
  return index;
}

export interface Binding {
  /** Absent for globals, and for `exports` and its kin. */
  readonly name: ts.Identifier | undefined;
  readonly text: string;
  readonly scope: ts.Node;
}

export function bindingOf(at: ts.Node, text: string): Binding {
  const file = at.getSourceFile();
  const { declared } = indexOf(file);
  const scope = ts.findAncestor(at, (outer) => declared.get(outer)?.has(text) ?? false) ?? file;
  return { name: declared.get(scope)?.get(text), text, scope };
}

export function mentionsOf({ text, scope }: Binding): readonly ts.Identifier[] {
  const { mentions, byScope } = indexOf(scope.getSourceFile());
  if (!byScope.has(text)) {
    const found = new Map<ts.Node, ts.Identifier[]>();
    for (const node of mentions.get(text) ?? []) {
      const own = bindingOf(node, text).scope;
      if (!found.get(own)?.push(node)) found.set(own, [node]);
    }
    byScope.set(text, found);
  }
  return byScope.get(text)!.get(scope) ?? [];
}

/** What the identifier `name` declares. The name of a function is not in that function's own scope. */
export function declaredBy(name: ts.Identifier): Binding {
  const scope = scopeDeclaredIn(name);
  return scope ? bindingOf(scope, name.text) : bindingOf(name, name.text);
}

export const mentionsOfName = (name: ts.Identifier): readonly ts.Identifier[] =>
  mentionsOf(declaredBy(name));

/** The calls of `eval` that can see the variable, and so do anything to it. */
export function evalsSeeing(name: ts.Identifier): ts.Identifier[] {
  const calls = indexOf(name.getSourceFile()).mentions.get("eval") ?? [];
  return calls.filter(
    (it) => ts.isCallExpression(it.parent) && bindingOf(it, name.text).name === name,
  );
}

const isVariable = ({ parent }: ts.Identifier): boolean =>
  ts.isVariableDeclaration(parent) && !isConst(parent);

const mayBeAssignedByEval = (name?: ts.Identifier): boolean =>
  !!name && isVariable(name) && evalsSeeing(name).length > 0;

export function isReassigned(name: ts.Identifier): boolean {
  // Any code can assign to what a namespace exports.
  const isOpen =
    isVariable(name) &&
    hasModifier(name.parent as ts.Declaration, ts.ModifierFlags.Export) &&
    ts.findAncestor(name, ts.isModuleBlock) !== undefined;
  return isOpen || mayBeAssignedByEval(name) || mentionsOfName(name).some(isAssigned);
}

/** Whether it can be assigned to after the code of its scope has run to its end. */
export const isAssignedLater = (binding: Binding): boolean =>
  mayBeAssignedByEval(binding.name) ||
  mentionsOf(binding).some((node) => isAssigned(node) && runsLater(node, binding.scope));

/** The nodes of `fn` that `test` accepts, leaving out the functions that have their own `this`. */
function ownNodesOf(fn: FunctionLike, test: (node: ts.Node) => boolean): ts.Node[] {
  const found: ts.Node[] = [];
  const hasOwnThis = (node: ts.Node): boolean =>
    (isFunctionWithBody(node) && !ts.isArrowFunction(node)) || ts.isClassLike(node);
  if (hasOwnThis(fn))
    forEachNode(fn, (node) => {
      if (test(node) && ts.findAncestor(node, hasOwnThis) === fn) found.push(node);
    });
  return found;
}

export const selfMentionsIn = (fn: FunctionLike): ts.Node[] =>
  ownNodesOf(
    fn,
    ({ kind }) => kind === ts.SyntaxKind.ThisKeyword || kind === ts.SyntaxKind.SuperKeyword,
  );

export const argumentsMentionsIn = (fn: FunctionLike): ts.Node[] =>
  ownNodesOf(fn, (node) => isReference(node) && node.text === "arguments");

export const allMentions = (file: ts.SourceFile): ts.Identifier[] =>
  [...indexOf(file).mentions.values()].flat();

/** The functions between `node` and `scope`, outermost first. */
export function functionsBetween(node: ts.Node, scope: ts.Node): FunctionLike[] {
  const found: FunctionLike[] = [];
  for (let outer = node.parent; outer && outer !== scope; outer = outer.parent)
    if (isFunctionWithBody(outer)) found.unshift(outer);
  return found;
}

/** The field of instances, inside `scope`, whose initialiser holds `node`. */
export function fieldAround(node: ts.Node, scope: ts.Node): ts.Node | undefined {
  return ts.findAncestor(node, (outer) =>
    outer === scope
      ? "quit"
      : ts.isPropertyDeclaration(outer) && !hasModifier(outer, ts.ModifierFlags.Static),
  );
}

function isCalledInPlace(node: ts.Node): boolean {
  const { parent } = node;
  if (ts.isParenthesizedExpression(parent)) return isCalledInPlace(parent);
  if (ts.isPropertyAccessExpression(parent) && /^(call|apply)$/.test(parent.name.text))
    return isCalledInPlace(parent);
  if (!ts.isCallExpression(parent)) return false;
  const visits = isAccess(parent.expression) && parent.expression.getText().endsWith(".forEach");
  return parent.expression === node || (visits && isFunctionWithBody(node));
}

/** Whether `node` can run after the code of `scope` has run to its end. */
export function runsLater(node: ts.Node, scope: ts.Node, seen = new Set<ts.Node>()): boolean {
  if (fieldAround(node, scope)) return true;
  return functionsBetween(node, scope).some((fn) => {
    if (seen.has(fn)) return false;
    seen.add(fn);
    const isUnnamed = !fn.name || mentionsOf(bindingOf(fn, fn.name.getText())).length === 0;
    if (!ts.isFunctionDeclaration(fn)) return !(isCalledInPlace(fn) && isUnnamed);
    if (!fn.name || fn.modifiers?.length || isExportedByName(fn.name)) return true;
    return mentionsOf(bindingOf(fn.parent, fn.name.text)).some(
      (mention) => !isCalledInPlace(mention) || runsLater(mention, scope, seen),
    );
  });
}

const isExportedByName = (name: ts.Identifier): boolean =>
  name
    .getSourceFile()
    .statements.some(
      (it) =>
        ts.isExportDeclaration(it) &&
        it.exportClause &&
        ts.isNamedExports(it.exportClause) &&
        it.exportClause.elements.some((one) => (one.propertyName ?? one.name).text === name.text),
    );
