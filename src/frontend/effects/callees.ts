// What a name or a path stands for, in the user's code by its declaration and in a package by its
// value after loading.
import { ts } from "ts-morph";
import { isBuiltInGlobal } from "../builtins/table.js";
import { valueAt } from "../packages/objects.js";
import type { Packages } from "../packages/packages.js";
import type { Resolver } from "../resolve/resolver.js";
import { bindingOf, isAssignedLater, isReassigned, selfMentionsIn } from "../syntax/bindings.js";
import { forEachNode, isAccess, isAssignment, isFunctionWithBody, keyAt } from "../syntax/nodes.js";
import { hasModifier, propertyKey, resolveAlias, symbolOf, unwrap } from "../syntax/nodes.js";
import type { FunctionLike } from "../syntax/nodes.js";
import { lowerUnit } from "./units.js";
import type { Unit } from "./units.js";

/** Code that a call may run: a function or class with source, or a built-in by its path. */
export type Callee = FunctionLike | ts.ClassLikeDeclaration | string;

/** The name of the member that a function is written as, or assigned to. */
function memberNameOf(fn: FunctionLike): string | undefined {
  const { parent } = fn;
  if (ts.isClassElement(fn) || ts.isObjectLiteralElementLike(fn))
    return fn.name && propertyKey(fn.name);
  if (ts.isPropertyAssignment(parent) || ts.isPropertyDeclaration(parent))
    return propertyKey(parent.name);
  return isAssignment(parent) && isAccess(parent.left) ? keyAt(parent.left) : undefined;
}

/** Functions by their names as members; those that have none could be stored under any. */
type Members = Map<string | undefined, FunctionLike[]>;

export class Callees {
  private readonly members = new WeakMap<ts.SourceFile, Members>();
  private readonly units = new Map<ts.Node, Unit>();

  constructor(readonly resolver: Resolver) {}

  get packages(): Packages {
    return this.resolver.source.packages;
  }

  isInPackage(node: ts.Node): boolean {
    return this.packages.moduleOf(node) !== undefined;
  }

  unitAt(root: ts.Node): Unit {
    if (!this.units.has(root)) {
      const checker = this.isInPackage(root)
        ? this.packages.checkerOf(root.getSourceFile())
        : this.resolver.source.checker;
      this.units.set(root, lowerUnit(checker, root));
    }
    return this.units.get(root)!;
  }

  /** The functions that may be the member `key` of an object which the code at `near` handles. */
  named(key: string | undefined, near: ts.Node): FunctionLike[] {
    const files = this.isInPackage(near)
      ? [...this.packages.realm.modules.values()].flatMap(({ file }) => file ?? [])
      : this.resolver.usersFiles;
    return files.flatMap((file) => {
      const members = this.membersIn(file);
      return key === undefined ? [...members.values()].flat() : (members.get(key) ?? []);
    });
  }

  /** The user's functions that use `this` and are no member, so that any object may hold them. */
  get unattached(): FunctionLike[] {
    return this.resolver.usersFiles.flatMap((file) => this.membersIn(file).get(undefined) ?? []);
  }

  private membersIn(file: ts.SourceFile): Members {
    if (!this.members.has(file)) {
      const members: Members = new Map();
      forEachNode(file, (node) => {
        if (!isFunctionWithBody(node) || ts.isConstructorDeclaration(node)) return;
        const name = memberNameOf(node);
        if (name === undefined && (this.isInPackage(file) || selfMentionsIn(node).length === 0))
          return;
        if (!members.get(name)?.push(node)) members.set(name, [node]);
      });
      this.members.set(file, members);
    }
    return this.members.get(file)!;
  }

  /** What a path holds once the packages are loaded; `undefined` if it leads to nothing of theirs. */
  valuesOf(expression: ts.Expression): unknown[] | undefined {
    const node = unwrap(expression);
    if (ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.CommaToken)
      return this.valuesOf(node.right);
    if (isAccess(node)) {
      const key = keyAt(node);
      if (key === undefined) return undefined;
      return this.valuesOf(node.expression)?.map((holder) => valueAt({ holder, key }));
    }
    if (!ts.isIdentifier(node) || node.text === "arguments") return undefined;
    if (this.isInPackage(node)) return this.packages.realm.valuesOf(node);
    const symbol = symbolOf(this.resolver.source.checker, node);
    const isImport = symbol && symbol.flags & ts.SymbolFlags.Alias;
    const source = isImport && this.resolver.importedFromPackage(symbol);
    return source ? [valueAt(source)] : undefined;
  }

  ofValue(value: unknown): Callee | undefined {
    const { functions, sandbox } = this.packages.realm;
    return sandbox.builtIns.get(value) ?? functions.get(value)?.node;
  }

  /** Everything that `expression` may be, or `undefined` if that is not known. */
  of(expression: ts.Expression, seen: readonly ts.Node[] = []): Callee[] | undefined {
    const node = unwrap(expression);
    if (seen.includes(node)) return undefined;
    if (isFunctionWithBody(node) || ts.isClassExpression(node)) return [node];
    const isVariable = ts.isIdentifier(node);
    if (isVariable && isAssignedLater(bindingOf(node, node.text))) return undefined;
    const loaded = this.valuesOf(node)?.map((value) => this.ofValue(value));
    if (loaded) return loaded.includes(undefined) ? undefined : (loaded as Callee[]);
    if (isAccess(node)) {
      const member = this.ofMember(node.expression, keyAt(node), [...seen, node]);
      if (member) return member;
    }
    const declaration = this.declarationOf(node);
    if (typeof declaration === "string") return [declaration];
    return declaration && this.ofDeclaration(declaration, [...seen, node]);
  }

  /** A member of a built-in, such as `Math.sin`. */
  private ofMember(
    holder: ts.Expression,
    key: string | undefined,
    seen: readonly ts.Node[],
  ): Callee[] | undefined {
    const [path, ...others] = this.of(holder, seen) ?? [];
    const isBuiltIn = typeof path === "string" && others.length === 0 && key !== undefined;
    return isBuiltIn ? [`${path}.${key}`] : undefined;
  }

  /** What declares a variable, or a member of a namespace or class; a built-in global gives its name. */
  declarationOf(node: ts.Node): ts.Node | string | undefined {
    const { checker } = this.resolver.source;
    if (this.isInPackage(node)) {
      if (!ts.isIdentifier(node)) return undefined;
      const { name, text } = bindingOf(node, node.text);
      return name?.parent ?? (isBuiltInGlobal(text) ? text : undefined);
    }
    const isStatic = ({ expression, name }: ts.PropertyAccessExpression): boolean => {
      const field = checker.getSymbolAtLocation(name)?.valueDeclaration;
      if (field && ts.isPropertyDeclaration(field))
        return hasModifier(field, ts.ModifierFlags.Static);
      const owner = checker.getSymbolAtLocation(expression);
      const kinds = ts.SymbolFlags.ValueModule | ts.SymbolFlags.Class;
      const isName = ts.isIdentifier(expression) || ts.isPropertyAccessExpression(expression);
      return isName && owner !== undefined && (resolveAlias(checker, owner).flags & kinds) !== 0;
    };
    const symbol = ts.isIdentifier(node)
      ? symbolOf(checker, node)
      : ts.isPropertyAccessExpression(node) && isStatic(node)
        ? checker.getSymbolAtLocation(node.name)
        : undefined;
    if (ts.isIdentifier(node) && (!symbol || this.resolver.isGlobal(symbol)))
      return isBuiltInGlobal(node.text) ? node.text : undefined;
    const target = symbol && resolveAlias(checker, symbol);
    const declarations = target?.declarations ?? [];
    const found = declarations.find(isFunctionWithBody) ?? target?.valueDeclaration;
    return found?.getSourceFile().isDeclarationFile ? undefined : found;
  }

  private ofDeclaration(node: ts.Node, seen: readonly ts.Node[]): Callee[] | undefined {
    const name = ts.getNameOfDeclaration(node as ts.Declaration);
    if (!ts.isClassElement(node) && name && ts.isIdentifier(name) && isReassigned(name))
      return undefined;
    if (isFunctionWithBody(node) || ts.isClassLike(node)) return [node];
    if (ts.isExportAssignment(node)) return this.of(node.expression, seen);
    if (ts.isVariableDeclaration(node)) return node.initializer && this.of(node.initializer, seen);
    if (!ts.isBindingElement(node) || node.initializer || node.dotDotDotToken) return undefined;
    const whole = node.parent.parent;
    const key = node.propertyName ?? node.name;
    const isField = ts.isObjectBindingPattern(node.parent) && ts.isIdentifier(key);
    return isField && ts.isVariableDeclaration(whole) && whole.initializer
      ? this.ofMember(whole.initializer, key.text, seen)
      : undefined;
  }
}
