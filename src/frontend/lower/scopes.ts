// Which variables a function has, and how its closures share them.
import { ts } from "ts-morph";
import type { Name } from "../../ir/ir.js";
import { declaredFunction, forEachNode, isAssigned, isFunctionWithBody } from "../syntax/nodes.js";
import { isReference, isSelfContained, isWithin, someNode, symbolOf } from "../syntax/nodes.js";
import type { FunctionLike } from "../syntax/nodes.js";

export interface Variable {
  readonly name: Name;
  /** Absent for the variables that lowering makes up. */
  readonly scope?: ts.Node;
  /** A `var`, which reads as `undefined` before it is assigned. */
  readonly hoisted?: boolean;
  /** The function it names for good. It has no value: each mention makes the closure. */
  readonly fn?: FunctionLike;
  /** It loadedFunctions in a record, because a closure and its surroundings both see it change. */
  inCell?: boolean;
}

const isOrdinaryFunction = (node: ts.Node): boolean =>
  (isFunctionWithBody(node) && !ts.isArrowFunction(node)) || ts.isPropertyDeclaration(node);

const isScope = (node: ts.Node): boolean =>
  isFunctionWithBody(node) ||
  ts.isBlock(node) ||
  ts.isCaseBlock(node) ||
  ts.isIterationStatement(node, false);

/** Whether it could matter that the function called `text` is one object: it has properties or is reassigned. */
function hasIdentity(declaration: ts.Node, scope: ts.Node, text: string): boolean {
  let handedOver = 0;
  const isUsedAsObject = someNode(scope, (node) => {
    if (!isReference(node) || node.text !== text) return false;
    const { parent } = node;
    if (ts.isCallExpression(parent) && parent.expression === node) return false;
    if (ts.isPropertyAccessExpression(parent)) return !/^(call|apply|bind)$/.test(parent.name.text);
    handedOver++;
    return isAssigned(node) || ts.isElementAccessExpression(parent);
  });
  // Untyped code may give a function properties wherever it is handed to.
  const isUntyped = /\.[cm]?js$/.test(declaration.getSourceFile().fileName);
  return isUsedAsObject || (isUntyped && handedOver > 1);
}

export class Scopes {
  private readonly byDeclaration = new Map<ts.Node, Variable>();
  private readonly implicit = {
    this: new Map<ts.Node, Variable>(),
    arguments: new Map<ts.Node, Variable>(),
  };
  private readonly resolved = new Map<ts.Node, Variable | undefined>();
  private readonly declared = new Map<ts.Node, Variable[]>();
  private readonly mentioned = new Map<ts.Node, Set<Variable>>();

  constructor(
    private readonly checker: ts.TypeChecker,
    private readonly root: ts.Node,
  ) {
    const changing = new Set<Variable>();
    forEachNode(root, (node) => {
      const variable = this.mayNameVariable(node) ? this.variableAt(node) : undefined;
      if (!variable) return;
      if (this.changes(node, variable)) changing.add(variable);
      for (let outer = node.parent; outer && outer !== variable.scope; outer = outer.parent)
        if (isFunctionWithBody(outer) && outer.name !== node)
          this.mentioned.set(outer, (this.mentioned.get(outer) ?? new Set()).add(variable));
    });
    for (const variables of this.mentioned.values())
      for (const variable of variables) variable.inCell = changing.has(variable);
  }

  /** The local variable that an identifier, `this` or `super` means, if any. */
  variableAt(node: ts.Node): Variable | undefined {
    if (!this.resolved.has(node)) this.resolved.set(node, this.resolve(node));
    return this.resolved.get(node);
  }

  /** The same for any node, of which most mean none. */
  mentionedAt(node: ts.Node): Variable | undefined {
    return this.mayNameVariable(node) ? this.variableAt(node) : undefined;
  }

  implicitOf(kind: "this" | "arguments", owner: ts.Node): Variable | undefined {
    return this.implicit[kind].get(owner);
  }

  cellsIn(scope: ts.Node): Variable[] {
    return (this.declared.get(scope) ?? []).filter((variable) => variable.inCell);
  }

  /** What a closure of `fn` carries: the variables it uses, also through functions it names. */
  capturesOf(fn: ts.Node): Variable[] {
    const found = new Set(this.mentioned.get(fn));
    for (const variable of found)
      for (const further of (variable.fn && this.mentioned.get(variable.fn)) ?? [])
        found.add(further);
    return [...found].filter((variable) => !variable.fn);
  }

  /** The variables that are written inside `node` and outlive one pass through it. */
  assignedIn(node: ts.Node): Set<Variable> {
    const found = new Set<Variable>();
    forEachNode(node, (inner) => {
      const variable =
        ts.isIdentifier(inner) && this.mayNameVariable(inner) && this.variableAt(inner);
      if (variable && (isAssigned(inner) || (variable.hoisted && !isReference(inner))))
        found.add(variable);
    });
    return found;
  }

  private mayNameVariable(node: ts.Node): boolean {
    if (node.kind === ts.SyntaxKind.ThisKeyword || node.kind === ts.SyntaxKind.SuperKeyword)
      return true;
    if (!ts.isIdentifier(node)) return false;
    const { parent } = node;
    const declares =
      ts.isVariableDeclaration(parent) || ts.isParameter(parent) || ts.isBindingElement(parent);
    return isReference(node) || (declares && parent.name === node);
  }

  private changes(node: ts.Node, variable: Variable): boolean {
    if (variable.hoisted && !isReference(node))
      return (
        this.byDeclaration.get(node.parent) !== variable ||
        ts.findAncestor(node, (outer) => ts.isIterationStatement(outer, false)) !== undefined
      );
    // A counter gets a new binding for every pass, so its header does not change a captured one.
    const step = variable.scope && ts.isForStatement(variable.scope) && variable.scope.incrementor;
    return isAssigned(node) && !(step && isWithin(node, step));
  }

  private resolve(node: ts.Node): Variable | undefined {
    if (!ts.isIdentifier(node)) return this.resolveImplicit("this", node);
    const symbol = symbolOf(this.checker, node);
    if (symbol && this.checker.isArgumentsSymbol(symbol))
      return this.resolveImplicit("arguments", node);
    const declaration = symbol?.declarations?.find(isFunctionWithBody) ?? symbol?.valueDeclaration;
    if (!declaration || declaration === this.root || !isWithin(declaration, this.root))
      return undefined;
    if (isSelfContained(this.checker, declaration)) return undefined;
    return this.byDeclaration.get(declaration) ?? this.declare(declaration, node.text);
  }

  private declare(declaration: ts.Declaration, text: string): Variable | undefined {
    const holder = ts.isBindingElement(declaration)
      ? ts.walkUpBindingElementsAndPatterns(declaration)
      : declaration;
    const hoisted =
      ts.isVariableDeclaration(holder) &&
      !(ts.getCombinedNodeFlags(holder) & ts.NodeFlags.BlockScoped);
    if (holder === this.root) return undefined;
    const around = ts.findAncestor(holder.parent, hoisted ? isFunctionWithBody : isScope);
    const scope = around ?? this.root;
    const fn = declaredFunction(declaration);
    const isNamedForGood =
      fn && (ts.isFunctionExpression(declaration) || !hasIdentity(declaration, scope, text));
    const variable = { name: { text }, scope, hoisted, fn: isNamedForGood ? fn : undefined };
    this.byDeclaration.set(declaration, variable);
    if (!this.declared.get(scope)?.push(variable)) this.declared.set(scope, [variable]);
    return variable;
  }

  private resolveImplicit(kind: "this" | "arguments", node: ts.Node): Variable | undefined {
    const scope = ts.findAncestor(node, isOrdinaryFunction);
    if (!scope || !isWithin(scope, this.root)) return undefined;
    const known = this.implicit[kind];
    if (!known.has(scope))
      known.set(scope, { name: { text: kind === "this" ? "self" : "args" }, scope });
    return known.get(scope);
  }
}
