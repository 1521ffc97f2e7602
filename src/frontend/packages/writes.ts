// Which of a package's objects its own functions may change once it is loaded. The code is followed
// from each variable that holds an object, with that object in hand.
import { ts } from "ts-morph";
import { allMentions, bindingOf, functionsBetween, mentionsOf } from "../syntax/bindings.js";
import { runsLater } from "../syntax/bindings.js";
import { CHANGES_ITSELF, forEachNode, isAccess, isAssigned } from "../syntax/nodes.js";
import { isAssignment, isFunctionWithBody, isWrapper, nameOf, unwrap } from "../syntax/nodes.js";
import type { FunctionLike } from "../syntax/nodes.js";
import type { LoadedFunction, Realm } from "./realm.js";
import { isObject, ownValue } from "./sandbox.js";

const CHANGES_ITS_ARGUMENT = /^(Object|Reflect)\.(assign|define|set|delete)|\.prototype\./;
const EVERY_KEY = "*";
/** Unknown code gets hold of the object. It may set options there, but is trusted to replace no function or table. */
const HANDED_OUT = "**";

/** Reading can run a getter, which may fail. */
export function attempt(read: () => unknown): unknown {
  try {
    return read();
  } catch {
    return undefined;
  }
}

const memberOf = (holder: unknown, key: string): unknown =>
  attempt(() => (holder as Record<string, unknown>)[key]);

function keyAt(node: ts.AccessExpression): string | undefined {
  if (ts.isPropertyAccessExpression(node)) return node.name.text;
  return ts.isLiteralExpression(node.argumentExpression) ? node.argumentExpression.text : undefined;
}

export class Writes {
  private readonly keys = new Map<object, Set<string>>();
  private readonly followed = new Map<ts.Node, Set<unknown>>();
  private readonly prototypes = new Set<unknown>();
  private readonly byNode = new Map<ts.Node, LoadedFunction[]>();
  private readonly byName = new Map<string | undefined, Set<ts.Node>>();

  constructor(
    private readonly realm: Realm,
    private readonly isPublic: (value: object) => boolean,
  ) {
    for (const loaded of realm.functions.values()) {
      const { node } = loaded;
      this.prototypes.add(ownValue(loaded.value, "prototype"));
      if (!this.byNode.get(node)?.push(loaded)) this.byNode.set(node, [loaded]);
      this.byName.set(nameOf(node), (this.byName.get(nameOf(node)) ?? new Set()).add(node));
    }
    for (const { file } of realm.modules.values())
      for (const node of file ? allMentions(file) : []) {
        const values = this.valuesOf(node).filter(isObject);
        if (values.length === 0 || !runsLater(node, bindingOf(node, node.text).scope)) continue;
        for (const value of values) this.follow(node, value);
      }
  }

  /** Without a key: whether any part of `holder` itself may change. */
  mayChange(holder: object, key?: string): boolean {
    this.followMethods(holder);
    const keys = this.keys.get(holder);
    if (keys === undefined || key === undefined) return keys !== undefined;
    if (keys.has(HANDED_OUT) && !isObject(ownValue(holder, key))) return true;
    // Libraries offer to be extended with further functions, which is not to replace theirs.
    const isLibrary = typeof holder === "function" || this.prototypes.has(holder);
    return (
      keys.has(key) ||
      (keys.has(EVERY_KEY) && !(isLibrary && typeof ownValue(holder, key) === "function"))
    );
  }

  private followMethods(holder: object): void {
    if (
      this.prototypes.has(holder) ||
      this.realm.namespaces.has(holder) ||
      ArrayBuffer.isView(holder)
    )
      return;
    for (const { value } of Object.values(Object.getOwnPropertyDescriptors(holder))) {
      const node = this.realm.functions.get(value)?.node;
      // A function with a capital name is a constructor, whose `this` is not the holder.
      if (node && isFunctionWithBody(node) && !/^[A-Z]/.test(nameOf(node) ?? ""))
        this.followThis(node, holder);
    }
  }

  private mark(holder: object, key = EVERY_KEY): void {
    this.keys.set(holder, (this.keys.get(holder) ?? new Set<string>()).add(key));
  }

  /** What a path from an outer variable holds, in each closure that loading has made. */
  private valuesOf(expression: ts.Expression): unknown[] {
    const node = unwrap(expression);
    if (ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.CommaToken)
      return this.valuesOf(node.right);
    const key = isAccess(node) ? keyAt(node) : undefined;
    if (isAccess(node) && key !== undefined)
      return this.valuesOf(node.expression).map((holder) => memberOf(holder, key));
    if (!ts.isIdentifier(node) || node.text === "arguments") return [];
    const [outermost] = functionsBetween(node, bindingOf(node, node.text).scope);
    const owner =
      outermost && ts.isConstructorDeclaration(outermost) ? outermost.parent : outermost;
    const closures = this.byNode.get(owner) ?? (owner && this.byNode.get(owner.parent)) ?? [];
    return [...new Set(closures.map(({ peek }) => attempt(() => peek(node.text))))];
  }

  private follow(node: ts.Node, value: unknown): void {
    if (!isObject(value) || this.realm.sandbox.builtIns.has(value)) return;
    const seen = this.followed.get(node) ?? new Set();
    if (seen.has(value) || value === this.realm.sandbox.tools.native) return;
    this.followed.set(node, seen.add(value));
    const { parent } = node;
    if (isAccess(parent))
      return parent.expression === node ? this.access(parent, value) : undefined;
    // Functions are handed around all the time, and only ever changed by name.
    if (typeof value === "function") return;
    if (ts.isCallExpression(parent) || ts.isNewExpression(parent))
      return this.argument(parent, node, value);
    if (ts.isVariableDeclaration(parent) || ts.isParameter(parent))
      return this.followName(parent.name, value);
    if (ts.isForOfStatement(parent) && ts.isVariableDeclarationList(parent.initializer))
      for (const item of Object.values(value))
        this.followName(parent.initializer.declarations[0].name, item);
    else if (isAssignment(parent) && parent.right === node && ts.isIdentifier(parent.left))
      this.followName(parent.left, value);
    else if (ts.isReturnStatement(parent) || ts.isArrowFunction(parent)) this.returned(node, value);
    if (isWrapper(parent) || ts.isConditionalExpression(parent) || ts.isBinaryExpression(parent))
      this.follow(parent, value);
  }

  private returned(node: ts.Node, value: object): void {
    const owner = ts.findAncestor(node.parent, isFunctionWithBody)!;
    if (node.kind === ts.SyntaxKind.ThisKeyword) return;
    if (this.byNode.get(owner)?.some((loaded) => this.isPublic(loaded.value)))
      this.mark(value, HANDED_OUT);
    const name = nameOf(owner);
    for (const mention of name ? mentionsOf(bindingOf(owner, name)) : [])
      if (ts.isCallExpression(mention.parent)) this.follow(mention.parent, value);
  }

  private followName(name: ts.BindingName, value: unknown): void {
    if (!isObject(value)) return;
    if (ts.isIdentifier(name))
      for (const mention of mentionsOf(bindingOf(name, name.text))) this.follow(mention, value);
    else
      for (const element of [...name.elements].filter(ts.isBindingElement))
        for (const part of Object.values(value)) this.followName(element.name, part);
  }

  private followThis(fn: FunctionLike, value: object): void {
    const seen = this.followed.get(fn.body!) ?? new Set();
    if (seen.has(value)) return;
    this.followed.set(fn.body!, seen.add(value));
    forEachNode(fn, (node) => node.kind === ts.SyntaxKind.ThisKeyword && this.follow(node, value));
  }

  private access(node: ts.AccessExpression, holder: object): void {
    const key = keyAt(node);
    const { parent } = node;
    if (isAssigned(node) || ts.isDeleteExpression(parent)) return this.mark(holder, key);
    if (key === undefined)
      return ArrayBuffer.isView(holder)
        ? undefined
        : Object.keys(holder).forEach((it) => this.follow(node, memberOf(holder, it)));
    const member = memberOf(holder, key);
    if (!ts.isCallExpression(parent) || parent.expression !== node)
      return this.follow(node, member);
    const method = this.realm.functions.get(member)?.node;
    if (method && isFunctionWithBody(method)) this.followThis(method, holder);
    else if (CHANGES_ITSELF.test(key)) this.mark(holder);
    else if (key === "subarray") this.follow(parent, holder);
  }

  private argument(call: ts.CallExpression | ts.NewExpression, arg: ts.Node, value: object): void {
    const position = call.arguments?.indexOf(arg as ts.Expression) ?? -1;
    if (position < 0) return;
    const callee = unwrap(call.expression);
    const values = this.valuesOf(callee);
    const builtIn = this.realm.sandbox.builtIns.get(values[0]);
    if (builtIn)
      return position === 0 && CHANGES_ITS_ARGUMENT.test(builtIn) ? this.mark(value) : undefined;
    const name = isAccess(callee) ? keyAt(callee) : undefined;
    const resolved = values.flatMap((it) => this.realm.functions.get(it)?.node ?? []);
    // A method of an unknown object is any of the package's functions by that name, or a built-in.
    if (resolved.length === 0 && (name === undefined || /^(call|apply)$/.test(name)))
      return this.mark(value, HANDED_OUT);
    for (const node of resolved.length > 0 ? resolved : (this.byName.get(name) ?? [])) {
      const fn = ts.isClassLike(node) ? node.members.find(ts.isConstructorDeclaration) : node;
      const parameter = (fn as FunctionLike | undefined)?.parameters[position];
      if (parameter) this.followName(parameter.name, value);
    }
  }
}
