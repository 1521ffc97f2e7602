// Classes and their members, be they the user's or a package's constructors and prototypes.
import { ts } from "ts-morph";
import type { Operand } from "../../../ir/ir.js";
import { memberText, quote } from "../../../ir/spelling.js";
import type { Use } from "../../effects/escape.js";
import { isObject, ownValue, valueAt } from "../../packages/objects.js";
import type { LoadedFunction } from "../../packages/realm.js";
import { baseClauseOf, forEachNode, hasModifier, isFunctionWithBody } from "../../syntax/nodes.js";
import { isSelfContained, ITERATOR, nameOf, propertyKey } from "../../syntax/nodes.js";
import { resolveAlias } from "../../syntax/nodes.js";
import type { Context } from "./context.js";
import type { Callable, Class, ClassNode, Known } from "./known.js";
import type { Site } from "./site.js";

export interface Member {
  readonly method?: Callable;
  readonly get?: Callable;
  readonly set?: Callable;
  /** The prototype of a package's class that holds it as a plain value. */
  readonly holder?: object;
}

export function sourceClassOf(type: ts.Type): ClassNode | undefined {
  const node = type.getSymbol()?.declarations?.find(ts.isClassLike);
  const isInstance = type.getConstructSignatures().length === 0;
  return node && isInstance && !node.getSourceFile().isDeclarationFile ? node : undefined;
}

export const classOfNode = ({ catalogue }: Context, node: ClassNode): Class =>
  catalogue.once(node, () => ({ name: nameOf(node) ?? "class", node }));

/** `null` for a prototype that is built in, and `undefined` for that of plain objects. */
export function classOfPrototype(
  { catalogue, linker }: Context,
  prototype: unknown,
  loaded?: LoadedFunction,
): Class | null | undefined {
  const { functions, sandbox } = linker.source.packages.realm;
  if (!isObject(prototype) || sandbox.builtIns.get(prototype) === "Object.prototype")
    return undefined;
  if (sandbox.builtIns.has(prototype) || prototype === sandbox.tools.native) return null;
  const found = catalogue.once(prototype, (): Class => {
    const named = functions.get(ownValue(prototype, "constructor"));
    const isMaker = (it: LoadedFunction | undefined): boolean =>
      it !== undefined && ownValue(it.value, "prototype") === prototype;
    const maker = loaded ?? (isMaker(named) ? named : [...functions.values()].find(isMaker));
    const node = maker && ts.isClassLike(maker.node) ? maker.node : undefined;
    return { name: (maker && nameOf(maker.node)) ?? "object", node, loaded: maker, prototype };
  });
  found.loaded ??= loaded;
  return found;
}

export function classOfKnown(context: Context, known: Known | undefined): Class | undefined {
  if (known?.kind !== "class" && known?.kind !== "function") return undefined;
  const { loaded } = known;
  if (loaded)
    return classOfPrototype(context, ownValue(loaded.value, "prototype"), loaded) ?? undefined;
  return known.kind === "class" ? classOfNode(context, known.node) : undefined;
}

/** The class of the instances of `type`, whether it is declared in source or in a package's typings. */
export function classOfType(context: Context, type: ts.Type): Class | undefined {
  const node = type.getSymbol()?.declarations?.find(ts.isClassLike);
  return node && type.getConstructSignatures().length === 0
    ? classOfDeclaration(context, node)
    : undefined;
}

function classOfDeclaration(context: Context, node: ClassNode): Class | undefined {
  if (!node.getSourceFile().isDeclarationFile) return classOfNode(context, node);
  const source = context.linker.declaredInPackage(symbolOfClass(context, node));
  const loaded = source && context.linker.source.packages.realm.functions.get(valueAt(source));
  return (
    (loaded && classOfPrototype(context, ownValue(loaded.value, "prototype"), loaded)) ?? undefined
  );
}

/** `null` where the class extends something whose source cannot be read. */
export function baseOf(context: Context, { node, prototype }: Class): Class | null | undefined {
  if (prototype) return classOfPrototype(context, Object.getPrototypeOf(prototype));
  const clause = baseClauseOf(node!);
  if (!clause) return undefined;
  const base = context.checker
    .getTypeAtLocation(clause)
    .getSymbol()
    ?.declarations?.find(ts.isClassLike);
  // What a mixin extends depends on the call that made it.
  const isFixed =
    base && (!ts.findAncestor(base, isFunctionWithBody) || isSelfContained(context.checker, base));
  return (isFixed && classOfDeclaration(context, base)) || null;
}

export function lineage(context: Context, from: Class | null | undefined): Class[] {
  return from ? [from, ...lineage(context, baseOf(context, from))] : [];
}

/** The classes of the user's files that extend or implement something and can have instances. */
function derivedClasses(context: Context): ClassNode[] {
  return context.catalogue.once("derived classes", () => {
    const found: ClassNode[] = [];
    for (const file of context.linker.usersFiles)
      forEachNode(file, (node) => {
        if (!ts.isClassDeclaration(node) || !node.heritageClauses) return;
        const isConcrete = !hasModifier(node, ts.ModifierFlags.Abstract);
        if (isConcrete && !ts.findAncestor(node, isFunctionWithBody)) found.push(node);
      });
    return found;
  });
}

export const subclassesOf = (context: Context, base: ClassNode): ClassNode[] =>
  derivedClasses(context).filter(
    (node) =>
      node !== base &&
      lineage(context, classOfNode(context, node)).includes(classOfNode(context, base)),
  );

/** The exported classes that are declared to implement an interface, if that has methods. */
export function implementersOf(context: Context, type: ts.Type): ClassNode[] {
  const { checker } = context;
  const hasMethods = (): boolean =>
    type.getProperties().some((it) => checker.getTypeOfSymbol(it).getCallSignatures().length > 0);
  const implementsIt = ({ node }: Class): boolean =>
    (node?.heritageClauses ?? []).some(
      ({ token, types }) =>
        token === ts.SyntaxKind.ImplementsKeyword &&
        types.some((it) => checker.getTypeAtLocation(it).getSymbol() === type.getSymbol()),
    );
  return derivedClasses(context).filter((node) => {
    const made = classOfNode(context, node);
    return (
      type.getSymbol() &&
      lineage(context, made).some(implementsIt) &&
      isShared(context, made) &&
      hasMethods()
    );
  });
}

function symbolOfClass({ checker }: Context, node: ClassNode): ts.Symbol {
  const name = ts.isVariableDeclaration(node.parent) ? node.parent.name : node.name;
  return resolveAlias(
    checker,
    (name && checker.getSymbolAtLocation(name)) ?? checker.getTypeAtLocation(node).symbol,
  );
}

/** Whether generated code can have the very class, and not just a copy. */
export function isShared(context: Context, { node, loaded, prototype }: Class): boolean {
  const { linker } = context;
  return prototype
    ? linker.source.packages.pathTo(loaded?.value) !== undefined
    : linker.isImportable(symbolOfClass(context, node!));
}

export function classSpelling(context: Context, { node, loaded, prototype }: Class): string {
  return prototype
    ? spellPackageValue(context, loaded?.value ?? prototype)
    : context.linker.spell(symbolOfClass(context, node!));
}

export const hasPrivateNames = (context: Context, from: Class): boolean =>
  lineage(context, from).some(({ node }) =>
    node?.members.some(({ name }) => name && ts.isPrivateIdentifier(name)),
  );

/** With `member`, a change that is plainly to another member does not count. */
/** The members that the language calls unasked: to convert an object, or under a well-known symbol. */
export function hooksOf(context: Context, from: Class | undefined): ts.ClassElement[] {
  const isHook = ({ name }: ts.ClassElement): boolean =>
    /^(toString|valueOf|toJSON|\[Symbol\.(toPrimitive|hasInstance)\])$/.test(name?.getText() ?? "");
  return lineage(context, from).flatMap(({ node, loaded }) =>
    node && !loaded ? node.members.filter(isHook) : [],
  );
}

export function refuseIfPatched(site: Site, { name, node, loaded }: Class, member?: string): void {
  const matters = ({ key }: Use): boolean => !member || key === undefined || key === member;
  if (node && !loaded && site.context.linker.effects.patchesOf(node).prototype.some(matters))
    site.refuse(
      `the prototype of \`${name}\` is changed after the class is declared`,
      "Declare its methods in the class.",
    );
}

export function declaredMembers(
  node: ClassNode | undefined,
  name: string,
  isStatic: boolean,
): ts.ClassElement[] {
  return (node?.members ?? ([] as readonly ts.ClassElement[])).filter(
    (it) =>
      it.name &&
      propertyKey(it.name) === name &&
      hasModifier(it, ts.ModifierFlags.Static) === isStatic,
  );
}

export function findMember(
  context: Context,
  from: Class | null | undefined,
  name: string,
  isStatic = false,
): Member | undefined {
  for (const { node, loaded, prototype } of lineage(context, from)) {
    const holder = isStatic ? loaded?.value : prototype;
    if (holder && !name.startsWith("#")) {
      const member = packageMemberOf(context, holder, name);
      if (member) return member;
      continue;
    }
    const bodies = (declaredMembers(node, name, isStatic) as ts.Node[]).filter(isFunctionWithBody);
    const [method, get, set] = [ts.isMethodDeclaration, ts.isGetAccessor, ts.isSetAccessor].map(
      (test) => {
        const found = bodies.find((it) => test(it));
        return found && { node: found, loaded };
      },
    );
    if (bodies.length > 0) return { method, get, set };
  }
  return undefined;
}

export function packageMemberOf(
  { linker }: Context,
  holder: object,
  name: string,
): Member | undefined {
  const { packages } = linker.source;
  const descriptor = Object.getOwnPropertyDescriptor(
    holder,
    name === ITERATOR ? Symbol.iterator : name,
  );
  if (!descriptor) return undefined;
  const [method, get, set] = [descriptor.value, descriptor.get, descriptor.set].map((value) => {
    const loaded = packages.realm.functions.get(value);
    return loaded && isFunctionWithBody(loaded.node) ? { node: loaded.node, loaded } : undefined;
  });
  const isPlain = !(method ?? get ?? set) || linker.effects.heap.mayChange(holder, name);
  return isPlain ? { holder } : { method, get, set };
}

export function memberNames(context: Context, from: Class | undefined): string[] {
  return lineage(context, from).flatMap(({ node, prototype }) =>
    prototype
      ? Object.getOwnPropertyNames(prototype).filter(
          (name) => !packageMemberOf(context, prototype, name)?.holder,
        )
      : node!.members.flatMap(
          (it) => (isFunctionWithBody(it) && it.name && propertyKey(it.name)) || [],
        ),
  );
}

/** Its path or, where it has none, a dummy that only serves to be compared. */
export function spellPackageValue({ linker }: Context, value: object): string {
  const { packages } = linker.source;
  const path = packages.pathTo(value);
  if (path) return linker.spellPath(path, linker.untyped);
  const node = packages.realm.functions.get(value)?.node;
  const text = typeof value === "function" ? "() => undefined" : "{}";
  return linker.declare(
    value,
    (node && nameOf(node)) ?? "internal",
    (token) => `const ${token} = (${text}) as unknown as ${linker.untyped};`,
  );
}

export function methodSpelling(
  { context }: Site,
  self: Operand,
  name: string,
  { node, loaded }: Callable,
): string {
  if (loaded?.node === node) return spellPackageValue(context, loaded.value);
  const owner = loaded
    ? context.classes.get(self.type.shapes[0])!
    : classOfNode(context, node.parent as ClassNode);
  const isHidden = hasModifier(node, ts.ModifierFlags.NonPublicAccessibilityModifier);
  return `${classSpelling(context, owner)}.prototype${isHidden ? `[${quote(name)}]` : memberText(name)}`;
}
