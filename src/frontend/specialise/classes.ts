// Classes and their members, be they the user's or a package's constructors and prototypes.
import { ts } from "ts-morph";
import { valueAt } from "../packages/packages.js";
import type { Live } from "../packages/realm.js";
import { isObject, ownValue } from "../packages/sandbox.js";
import { baseClauseOf, forEachNode, hasModifier, isFunctionWithBody } from "../syntax.js";
import { isSelfContained, ITERATOR, nameOf, propertyKey, resolveAlias } from "../syntax.js";
import { spellLive } from "./live.js";
import type { Callable, Known, Site, World } from "./world.js";

export type ClassNode = ts.ClassLikeDeclaration;

export interface Class {
  readonly name: string;
  /** Absent for a package's constructor function. */
  readonly node?: ClassNode;
  /** For a package's class: the constructor, where it is known, and the prototype. */
  live?: Live;
  readonly prototype?: object;
}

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

export const classOfNode = ({ catalogue }: World, node: ClassNode): Class =>
  catalogue.once(node, () => ({ name: nameOf(node) ?? "class", node }));

/** `null` for a prototype that is built in, and `undefined` for that of plain objects. */
export function classOfPrototype(
  { catalogue, linker }: World,
  prototype: unknown,
  live?: Live,
): Class | null | undefined {
  const { functions, sandbox } = linker.source.packages.realm;
  if (!isObject(prototype) || sandbox.builtIns.get(prototype) === "Object.prototype")
    return undefined;
  if (sandbox.builtIns.has(prototype) || prototype === sandbox.tools.native) return null;
  const found = catalogue.once(prototype, (): Class => {
    const named = functions.get(ownValue(prototype, "constructor"));
    const isMaker = (it: Live | undefined): boolean =>
      it !== undefined && ownValue(it.value, "prototype") === prototype;
    const maker = live ?? (isMaker(named) ? named : [...functions.values()].find(isMaker));
    const node = maker && ts.isClassLike(maker.node) ? maker.node : undefined;
    return { name: (maker && nameOf(maker.node)) ?? "object", node, live: maker, prototype };
  });
  found.live ??= live;
  return found;
}

export function classOfKnown(world: World, known: Known | undefined): Class | undefined {
  if (known?.kind !== "class" && known?.kind !== "function") return undefined;
  const { live } = known;
  if (live) return classOfPrototype(world, ownValue(live.value, "prototype"), live) ?? undefined;
  return known.kind === "class" ? classOfNode(world, known.node) : undefined;
}

/** The class of the instances of `type`, whether it is declared in source or in a package's typings. */
export function classOfType(world: World, type: ts.Type): Class | undefined {
  const node = type.getSymbol()?.declarations?.find(ts.isClassLike);
  return node && type.getConstructSignatures().length === 0
    ? classOfDeclaration(world, node)
    : undefined;
}

function classOfDeclaration(world: World, node: ClassNode): Class | undefined {
  if (!node.getSourceFile().isDeclarationFile) return classOfNode(world, node);
  const source = world.linker.declaredInPackage(symbolOfClass(world, node));
  const live = source && world.linker.source.packages.realm.functions.get(valueAt(source));
  return (live && classOfPrototype(world, ownValue(live.value, "prototype"), live)) ?? undefined;
}

/** `null` where the class extends something whose source cannot be read. */
export function baseOf(world: World, { node, prototype }: Class): Class | null | undefined {
  if (prototype) return classOfPrototype(world, Object.getPrototypeOf(prototype));
  const clause = baseClauseOf(node!);
  if (!clause) return undefined;
  const base = world.checker
    .getTypeAtLocation(clause)
    .getSymbol()
    ?.declarations?.find(ts.isClassLike);
  // What a mixin extends depends on the call that made it.
  const isFixed =
    base && (!ts.findAncestor(base, isFunctionWithBody) || isSelfContained(world.checker, base));
  return (isFixed && classOfDeclaration(world, base)) || null;
}

export function lineage(world: World, from: Class | null | undefined): Class[] {
  return from ? [from, ...lineage(world, baseOf(world, from))] : [];
}

export function subclassesOf(world: World, base: ClassNode): ClassNode[] {
  const all = world.catalogue.once("subclasses", () => {
    const found: ClassNode[] = [];
    const { program, entry } = world.linker.source;
    for (const file of importedFiles(program, entry))
      if (!file.isDeclarationFile && file.text.includes("extends"))
        forEachNode(
          file,
          (node) =>
            void (
              ts.isClassDeclaration(node) &&
              baseClauseOf(node) &&
              !ts.findAncestor(node, isFunctionWithBody) &&
              found.push(node)
            ),
        );
    return found;
  });
  return all.filter(
    (node) =>
      node !== base &&
      !hasModifier(node, ts.ModifierFlags.Abstract) &&
      lineage(world, classOfNode(world, node)).includes(classOfNode(world, base)),
  );
}

/** Other inputs may share the program, and must not affect this one's output. */
function importedFiles(program: ts.Program, entry: ts.SourceFile): Set<ts.SourceFile> {
  const files = new Set([entry]);
  for (const file of files)
    for (const statement of file.isDeclarationFile ? [] : file.statements) {
      const specifier =
        (ts.isImportDeclaration(statement) || ts.isExportDeclaration(statement)) &&
        statement.moduleSpecifier;
      const module = specifier
        ? program.getTypeChecker().getSymbolAtLocation(specifier)
        : undefined;
      for (const target of module?.declarations?.filter(ts.isSourceFile) ?? []) files.add(target);
    }
  return files;
}

function symbolOfClass({ checker }: World, node: ClassNode): ts.Symbol {
  const name = ts.isVariableDeclaration(node.parent) ? node.parent.name : node.name;
  return resolveAlias(
    checker,
    (name && checker.getSymbolAtLocation(name)) ?? checker.getTypeAtLocation(node).symbol,
  );
}

/** Whether generated code can have the very class, and not just a copy. */
export function isShared(world: World, { node, live, prototype }: Class): boolean {
  const { linker } = world;
  return prototype
    ? linker.source.packages.pathTo(live?.value) !== undefined
    : linker.isImportable(symbolOfClass(world, node!));
}

export function classSpelling(world: World, { node, live, prototype }: Class): string {
  return prototype
    ? spellLive(world, live?.value ?? prototype)
    : world.linker.spell(symbolOfClass(world, node!));
}

export const hasPrivateNames = (world: World, from: Class): boolean =>
  lineage(world, from).some(({ node }) =>
    node?.members.some(({ name }) => name && ts.isPrivateIdentifier(name)),
  );

/** With `member`, a change that is plainly to another member does not count. */
export function refuseIfPatched(site: Site, { name, node, live }: Class, member?: string): void {
  const { mutations, source } = site.world.linker;
  const matters = (path: ts.Node): boolean => {
    const [isOfPrototype, patched] = /\.prototype\b(?:\.([\w$]+))?/.exec(path.getText()) ?? [];
    return isOfPrototype !== undefined && (!member || !patched || patched === member);
  };
  if (node && !live && mutations.patchesOf(node, source.entry).some(matters))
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
  world: World,
  from: Class | null | undefined,
  name: string,
  isStatic = false,
): Member | undefined {
  for (const { node, live, prototype } of lineage(world, from)) {
    const holder = isStatic ? live?.value : prototype;
    if (holder && !name.startsWith("#")) {
      const member = liveMemberOf(world, holder, name);
      if (member) return member;
      continue;
    }
    const bodies = (declaredMembers(node, name, isStatic) as ts.Node[]).filter(isFunctionWithBody);
    const [method, get, set] = [ts.isMethodDeclaration, ts.isGetAccessor, ts.isSetAccessor].map(
      (test) => {
        const found = bodies.find((it) => test(it));
        return found && { node: found, live };
      },
    );
    if (bodies.length > 0) return { method, get, set };
  }
  return undefined;
}

export function liveMemberOf({ linker }: World, holder: object, name: string): Member | undefined {
  const { packages } = linker.source;
  const descriptor = Object.getOwnPropertyDescriptor(
    holder,
    name === ITERATOR ? Symbol.iterator : name,
  );
  if (!descriptor) return undefined;
  const [method, get, set] = [descriptor.value, descriptor.get, descriptor.set].map((value) => {
    const live = packages.realm.functions.get(value);
    return live && isFunctionWithBody(live.node) ? { node: live.node, live } : undefined;
  });
  const isPlain = !(method ?? get ?? set) || packages.writes.mayChange(holder, name);
  return isPlain ? { holder } : { method, get, set };
}

export function memberNames(world: World, from: Class | undefined): string[] {
  return lineage(world, from).flatMap(({ node, prototype }) =>
    prototype
      ? Object.getOwnPropertyNames(prototype).filter(
          (name) => !liveMemberOf(world, prototype, name)?.holder,
        )
      : node!.members.flatMap(
          (it) => (isFunctionWithBody(it) && it.name && propertyKey(it.name)) || [],
        ),
  );
}
