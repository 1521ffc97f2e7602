// Private module-level state, of which generated code can only have a copy.
import { ts } from "ts-morph";
import type { Copy } from "../../../analysis/private-copies.js";
import type { Operand } from "../../../ir/ir.js";
import { isContainer, join, MISSING, newShape, NUMBER } from "../../../ir/types.js";
import { reachableShapes, typeOfShape } from "../../../ir/types.js";
import type { Shape, Type } from "../../../ir/types.js";
import { changes } from "../../effects/analysis.js";
import type { Usage } from "../../effects/analysis.js";
import type { Use } from "../../effects/escape.js";
import { Memo } from "../../effects/memo.js";
import type { Linker } from "../../link/linker.js";
import { isPublic, objectionToSetUp } from "../../link/sharing.js";
import { attempt } from "../../packages/objects.js";
import type { LoadedFunction } from "../../packages/realm.js";
import { declaredBy, mentionsOfName, runsLater } from "../../syntax/bindings.js";
import type { Binding } from "../../syntax/bindings.js";
import { isFunctionWithBody, isWithin } from "../../syntax/nodes.js";
import type { VariableNode } from "../../syntax/nodes.js";
import { perAttempt } from "../state/context.js";
import type { Context } from "../state/context.js";
import { typeFromDeclaration } from "../state/declared.js";
import type { Site } from "../state/site.js";

export interface PrivateCopy extends Copy {
  /** The user's variable, or the package's object. */
  readonly key: object;
  readonly name: string;
  /** The package's variable, where the copy is of a number. */
  readonly variable?: ts.Node;
}

/** Why the user's private object cannot be copied. If nothing is known yet, `checkCopies` decides. */
export function objectionToScratch(
  context: Context,
  variable: VariableNode,
  type: Type,
): string | undefined {
  const { linker } = context;
  const objection =
    context.decisions.uncopyable.get(variable) ??
    linker.objectionToInitialiser(variable) ??
    objectionToSetUp(linker, variable);
  if (objection) return objection;
  if (type.shapes.length !== 1 || [...reachableShapes(type)].some((shape) => !isContainer(shape)))
    return "may be written to";
  const name = variable.name as ts.Identifier;
  const { scope } = declaredBy(name);
  const later = linker.effects.usagesOf(name).filter(({ node }) => runsLater(node, scope));
  // Where the escape analysis loses track, the typed code list of a specialised function may not.
  const isFollowed = ({ node }: Usage): boolean =>
    context.instances.all.some(
      ({ code, caller }) =>
        isWithin(node, code.syntax) && (!caller || !takesCodeFromOutside(linker, code.syntax)),
    ) && !isKeptInSharedClass(context, node);
  const isUsedFor = (kinds: readonly Use["kind"][]) => (): boolean =>
    later.some(
      (usage) =>
        kinds.some((kind) => usage.kinds.has(kind)) ||
        (usage.kinds.has("escapes") && !isFollowed(usage)),
    );
  copiesIn(context).set(type.shapes[0], {
    key: variable,
    name: name.text,
    isWritten: isUsedFor(["write", "resize", "published"]),
    isUsedElsewhere: () => later.some((usage) => changes(usage) && !isFollowed(usage)),
    isResized: isUsedFor(["resize", "published"]),
    isLenient: false,
  });
  return undefined;
}

/** Whether `node` puts its object in an instance, of a class that other code than the program's can use. */
function isKeptInSharedClass({ linker, instances }: Context, node: ts.Node): boolean {
  const member = ts.findAncestor(node, ts.isClassElement);
  if (!member || !(ts.isPropertyDeclaration(member) || ts.isConstructorDeclaration(member)))
    return false;
  const isInProgram = (use: ts.Node, isRoot = false): boolean =>
    instances.all.some(({ code, caller }) => isWithin(use, code.syntax) && !(isRoot && caller));
  const users = new Set([topNameOf(member)]);
  for (const name of users) {
    if (!name || linker.isImportable(linker.source.checker.getSymbolAtLocation(name)!)) return true;
    for (const use of mentionsOfName(name).filter((it) => !isInProgram(it, true))) {
      if (!isInProgram(use)) return true;
      users.add(topNameOf(use));
    }
  }
  return false;
}

/** The name of the outermost declaration around `node`. */
function topNameOf(node: ts.Node): ts.Identifier | undefined {
  const top = ts.findAncestor(node, (it) =>
    ts.isSourceFile(ts.isVariableDeclaration(it) ? it.parent.parent.parent : it.parent),
  );
  const name = ts.getNameOfDeclaration(top as ts.Declaration);
  return name && ts.isIdentifier(name) ? name : undefined;
}

/** Whether callers that the program does not have could make `fn` run code of their own. */
function takesCodeFromOutside(linker: Linker, fn: ts.Node): boolean {
  const { checker } = linker.source;
  const isCode = (parameter: ts.Node): boolean =>
    checker.getNonNullableType(checker.getTypeAtLocation(parameter)).getCallSignatures().length > 0;
  return isFunctionWithBody(fn) && isPublic(linker, fn) && fn.parameters.some(isCode);
}

/** A private variable that holds a number or a flag is copied as a record with one field. */
function cellFor(
  site: Site,
  copy: Omit<PrivateCopy, "isWritten" | "isUsedElsewhere" | "isResized">,
  type: Type,
): Operand | undefined {
  const { context, builder } = site;
  if (context.decisions.uncopyable.has(copy.key) || type.shapes.length > 0) return undefined;
  const cells = context.once("cells", () => new Map<object, Shape>());
  if (!cells.has(copy.key))
    cells.set(
      copy.key,
      newShape({ kind: "record", origin: "global", slots: new Map([["value", { type }]]) }),
    );
  const shape = cells.get(copy.key)!;
  copiesIn(context).set(shape, {
    ...copy,
    isWritten: () => true,
    isUsedElsewhere: () => true,
    isResized: () => false,
  });
  const spelling = context.linker.declare(
    copy.key,
    copy.name,
    (token) => `const ${token}: unknown = { value: 0 };`,
  );
  return builder.value(
    { op: "global", spelling, constant: true, isUntyped: true },
    [],
    typeOfShape(shape),
  );
}

export function cellOfVariable(
  site: Site,
  symbol: ts.Symbol,
  variable: VariableNode,
): Operand | undefined {
  const { linker, checker } = site.context;
  const declared = typeFromDeclaration(site.context, checker.getTypeOfSymbol(symbol), "global");
  return linker.isImportable(symbol)
    ? undefined
    : cellFor(site, { key: variable, name: symbol.name, isLenient: false }, declared);
}

export function cellOfPackageVariable(
  site: Site,
  binding: Binding,
  peek: LoadedFunction["peek"],
): Operand | undefined {
  const { name, text, scope } = binding;
  const { catalogue, linker } = site.context;
  const { packages } = linker.source;
  const exported = [...(packages.moduleOf(scope)!.links?.exports.values() ?? [])];
  const value = attempt(() => peek(text));
  if (!name || (exported.includes(text) && ts.isSourceFile(scope))) return undefined;
  if (value !== undefined && typeof value !== "number") return undefined;
  const environments = catalogue.once(name, () => new Memo());
  const environment = environments.once([peek], () => packages.realm.environmentOf(peek, binding));
  const key = environments.once([environment], () => ({}));
  return cellFor(site, { key, name: text, variable: name, isLenient: true }, join(NUMBER, MISSING));
}

export function noteRematerialised(
  context: Context,
  declaration: ts.Node,
  value: Operand,
): Operand {
  for (const shape of value.type.shapes) rematerialisedIn(context).set(shape, declaration);
  return value;
}

/** The functions of packages that are called opaquely, and so use the originals. */
export const opaqueCalleesIn = perAttempt(() => new Set<ts.Node>());
export const copiesIn = perAttempt(() => new Map<Shape, PrivateCopy>());
/** The constant that each of these objects is made from again. */
export const rematerialisedIn = perAttempt(() => new Map<Shape, ts.Node>());
