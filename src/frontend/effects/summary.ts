// What running some code touches besides its arguments: it and all that it can call are searched.
import { ts } from "ts-morph";
import { isBuiltInGlobal, isObservablePath } from "../builtins/table.js";
import { isModuleObject, isModuleVariable, isObject, ownValue } from "../packages/objects.js";
import { partsOf, valueAt } from "../packages/objects.js";
import { bindingOf, functionsBetween, isAssignedLater } from "../syntax/bindings.js";
import {
  declaredFunction,
  forEachNode,
  isAccess,
  isAssignment,
  isReference,
} from "../syntax/nodes.js";
import { isVariableNode, isWithin, keyAt, ownerOf } from "../syntax/nodes.js";
import type { Callees } from "./callees.js";
import type { PackageHeap } from "./package-heap.js";
import { pathsFrom, rootAround } from "./units.js";

export interface Summary {
  /** The module-level variables of the user's files that it uses, functions aside. */
  readonly variables: ReadonlySet<ts.Identifier>;
  /** It runs code that cannot be read, or uses a package's state. */
  readonly isOpen: boolean;
  /** Two runs can differ or be told apart: it draws random numbers, reads a clock or logs. */
  readonly isObservable: boolean;
  /** The functions and declarations that it may run. */
  readonly reached: ReadonlySet<ts.Node>;
  /** The variables that closures which it makes use. */
  readonly captured: ReadonlySet<ts.Identifier>;
}

/** Beyond this many functions of packages, code counts as open. */
const MAX_FUNCTIONS = 400;

export class Summariser implements Summary {
  readonly variables = new Set<ts.Identifier>();
  readonly captured = new Set<ts.Identifier>();
  isOpen = false;
  isObservable = false;
  readonly reached = new Set<ts.Node>();
  private readonly values = new Set<unknown>();
  /** The names of the members that are used. Of a package's class, only those are searched. */
  private readonly keys = new Set<string>();
  /** The methods of packages that the user's code calls. */
  private readonly wanted = new Set<string>();

  constructor(
    private readonly callees: Callees,
    private readonly heap: PackageHeap,
    private readonly root: ts.Node,
  ) {
    this.reached.add(root);
    const searched = new Set<ts.Node>();
    while (searched.size < this.reached.size) {
      for (const node of this.reached) {
        if (searched.has(node)) continue;
        searched.add(node);
        forEachNode(node, (inner) => this.visit(inner, node));
      }
      if (this.values.size > 0) this.addUsedMembers();
    }
    this.isOpen ||= this.wanted.size > 0;
  }

  private visit(node: ts.Node, within: ts.Node): void {
    const { callees } = this;
    if (isAccess(node)) this.noteMember(node);
    if (!isReference(node) || node.text === "arguments" || node.text === "undefined") return;
    const { name, scope } = bindingOf(node, node.text);
    if (name && isWithin(scope, within) && !ts.isSourceFile(scope)) {
      const isCaptured = functionsBetween(node, scope).length > 0;
      if (isCaptured && !declaredFunction(name.parent)) this.captured.add(name);
      return;
    }
    const values = callees.valuesOf(node);
    if (values) return this.useLoaded(node, values);
    // The variables of the functions around the root are its caller's business.
    if (name && within === this.root && ownerOf(scope) && !callees.isInPackage(node)) return;
    this.useDeclared(node, callees.declarationOf(node));
  }

  private noteMember(node: ts.AccessExpression): void {
    const { callees } = this;
    const { resolver } = callees;
    const key = keyAt(node);
    if (key === undefined) return;
    this.keys.add(key);
    if (callees.isInPackage(node) || callees.valuesOf(node)) return;
    const member = resolver.source.checker.getSymbolAtLocation(node)?.declarations?.[0];
    // A function's own property, as after `f.cache = []`, is state without a declaration.
    const target = member && (isAssignment(member) ? member.left : member);
    this.isOpen ||= target !== undefined && isAccess(target) && ts.isIdentifier(target.expression);
    const declared = callees.declarationOf(node);
    if (declared) return this.useDeclared(node, declared);
    if (!member || !ts.isFunctionLike(member) || resolver.isLibrary(member)) return;
    if (!resolver.isUsersFile(member.getSourceFile())) return void this.wanted.add(key);
    for (const fn of callees.named(key, node)) this.reached.add(fn);
  }

  private pathsAt(node: ts.Node): string[][] {
    const root = rootAround(node);
    const unit = root === node ? undefined : this.callees.unitAt(root);
    const source = unit?.sources.get(node);
    return source ? pathsFrom(unit!, source.results[0]) : [[]];
  }

  private useBuiltIn(node: ts.Node, path: string): void {
    const isFixedDate = ts.isNewExpression(node.parent) && node.parent.arguments?.length;
    if (path === "Date" && isFixedDate) return;
    for (const keys of this.pathsAt(node))
      this.isObservable ||= isObservablePath([path, ...keys.slice(0, 1)].join("."));
  }

  private useDeclared(node: ts.Node, declaration: ts.Node | string | undefined): void {
    if (typeof declaration === "string") return this.useBuiltIn(node, declaration);
    const isUnread =
      !declaration ||
      ts.isParameter(declaration) ||
      ts.findAncestor(declaration, ts.isImportDeclaration) ||
      (ts.isFunctionDeclaration(declaration) && !declaration.body);
    if (isUnread) return void (this.isOpen = true);
    if (ts.isSourceFile(declaration) || ts.isModuleDeclaration(declaration))
      return void (this.isOpen ||= !isAccess(node.parent) || !keyAt(node.parent));
    const [builtIn] = this.callees.of(node as ts.Expression) ?? [];
    if (typeof builtIn === "string") return this.useBuiltIn(node, builtIn);
    const name = ts.getNameOfDeclaration(declaration as ts.Declaration);
    const isData = isVariableNode(declaration) || ts.isPropertyDeclaration(declaration);
    if (name && ts.isMemberName(name) && !declaredFunction(declaration) && isData)
      this.variables.add(name as ts.Identifier);
    this.reached.add(
      ts.isBindingElement(declaration)
        ? ts.walkUpBindingElementsAndPatterns(declaration)
        : declaration,
    );
  }

  private useLoaded(node: ts.Identifier, values: readonly unknown[]): void {
    const { realm } = this.callees.packages;
    // Which class of array a package uses is chosen before anything is made with it.
    const isListClass = (value: unknown): boolean =>
      realm.sandbox.builtIns.get(value)?.endsWith("Array") === true;
    const binding = bindingOf(node, node.text);
    const isGlobal = !binding.name && !isModuleVariable(node.text);
    this.isOpen ||= isGlobal ? !isBuiltInGlobal(node.text) : false;
    this.isOpen ||= isAssignedLater(binding) && !values.every(isListClass);
    for (const start of values) {
      const builtIn = realm.sandbox.builtIns.get(start);
      if (builtIn) this.useBuiltIn(node, builtIn);
      if (builtIn || !isObject(start)) continue;
      for (const keys of this.pathsAt(node)) {
        let value: unknown = start;
        for (const key of keys) {
          // A constructor may mark its prototype, again and again.
          if (!isObject(value) || key === "prototype" || key === "call" || key === "apply") break;
          const holder: object = value;
          value = valueAt({ holder, key });
          if (!isListClass(value)) this.isOpen ||= this.heap.mayChange(holder, key);
          const isMethod = typeof value === "function" && !isModuleObject(holder);
          if (isMethod && typeof holder !== "function") this.useValue(holder);
        }
        this.useValue(value);
      }
    }
  }

  private useValue(value: unknown): void {
    const { functions, sandbox } = this.callees.packages.realm;
    if (!isObject(value) || this.values.has(value) || this.isOpen) return;
    const builtIn = sandbox.builtIns.get(value);
    if (builtIn) return void (this.isObservable ||= isObservablePath(builtIn));
    this.values.add(value);
    const node = functions.get(value)?.node;
    if (!node) {
      this.isOpen ||= typeof value === "function" || this.heap.mayChange(value);
      for (const part of partsOf(value)) if (typeof part !== "function") this.useValue(part);
      return;
    }
    const parts = ts.isClassLike(node)
      ? node.members.filter((it) => !ts.isMethodDeclaration(it) && !ts.isAccessor(it))
      : [node];
    for (const part of parts) this.reached.add(part);
    this.isOpen ||= this.values.size > MAX_FUNCTIONS;
    if (functions.has(Object.getPrototypeOf(value))) this.useValue(Object.getPrototypeOf(value));
  }

  /** A method can run if both its class and its name are used. */
  private addUsedMembers(): void {
    const { builtIns } = this.callees.packages.realm.sandbox;
    for (const value of this.values as Set<object>) {
      let holder = (typeof value === "function" ? ownValue(value, "prototype") : value) as unknown;
      for (; isObject(holder) && !builtIns.has(holder); holder = Object.getPrototypeOf(holder))
        for (const key of this.keys) {
          const found = Object.getOwnPropertyDescriptor(holder, key);
          const members = [found?.value, found?.get, found?.set] as unknown[];
          for (const member of members.filter((it) => typeof it === "function")) {
            this.useValue(member);
            this.wanted.delete(key);
          }
        }
    }
  }
}
