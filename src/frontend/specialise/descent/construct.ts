// `new` and `super`. An instance made by differentiated code is a record.
import { ts } from "ts-morph";
import { VOID } from "../../../ir/ir.js";
import type { Operand } from "../../../ir/ir.js";
import { readable } from "../../../ir/symbols.js";
import { mayBe, MISSING, Primitive } from "../../../ir/types.js";
import { baseClauseOf, hasModifier, isFunctionWithBody, propertyKey } from "../../syntax/nodes.js";
import type { FunctionLike } from "../../syntax/nodes.js";
import { makeInstance } from "../primitives/allocate.js";
import { dispatchOnKnown } from "../primitives/dispatch.js";
import { makersOf } from "../primitives/foreign.js";
import { callOpaque, spelledCallee } from "../primitives/opaque-calls.js";
import { baseOf, classOfKnown, classOfNode, findMember } from "../state/classes.js";
import { hasPrivateNames, isShared, lineage, refuseIfPatched } from "../state/classes.js";
import { packageValueOf, SUPPLY_DERIVATIVE } from "../state/known.js";
import type { Class, ClassNode } from "../state/known.js";
import type { Arguments, Site } from "../state/site.js";
import { bindArguments, callLowered, callSource } from "./calls.js";

export function construct(site: Site, callee: Operand, args: Arguments): Operand {
  return dispatchOnKnown(site, callee, (known, narrowed, part) => {
    const { context } = part;
    if (known?.kind === "builtIn")
      return context.registry.callBuiltIn(part, known.spelling, args, true);
    if (!known || known.kind === "closure")
      return callOpaque(
        part,
        { label: "this constructor", parts: ["new ", ""], operands: [narrowed] },
        args,
        "unknown",
      );
    const made = classOfKnown(context, known);
    const root = lineage(context, made).at(-1);
    const because = "node" in known ? context.decisions.opaque.get(known.node) : undefined;
    if (
      made &&
      baseOf(context, root!) !== null &&
      !because &&
      !context.decisions.escaping.has(site.syntax)
    )
      return instantiate(part, made, args);
    const isError =
      /Error$/.test((root?.node && baseClauseOf(root.node)?.getText()) ?? "") ||
      /Error$/.test(made?.name ?? "");
    if (narrowed.type.shapes.some((shape) => shape.standsFor))
      part.refuse(
        `\`${made?.name}\` is private to its package and extends a built-in class`,
        SUPPLY_DERIVATIVE,
      );
    const callee = spelledCallee(
      `new ${known.spelling}`,
      `\`new ${made?.name ?? readable(known.spelling)}\``,
      packageValueOf(known) !== undefined,
    );
    return callOpaque(part, callee, args, isError ? "observable" : "unknown", because);
  });
}

function instantiate(site: Site, made: Class, args: Arguments): Operand {
  const shape = site.shape("instance", { kind: "record", standsFor: "instance" });
  site.context.classes.set(shape, made);
  if (hasPrivateNames(site.context, made) && isShared(site.context, made))
    makersOf(site.context).set(shape, site.syntax);
  const self = makeInstance(site, shape);
  const fallback = isShared(site.context, made) ? (made.loaded?.node ?? made.node) : undefined;
  const returned = runConstructor(site, made, self, args, fallback);
  if (returned.type.shapes.every((it) => it === shape)) return self;
  if (mayBe(returned.type, ~Primitive.missing))
    site.refuse(
      "a constructor that only sometimes returns another object is not supported",
      "Use a static method.",
    );
  return returned;
}

/** Gives what the constructor returns. `fallback` is the class to construct opaquely, should this be refused. */
export function runConstructor(
  site: Site,
  made: Class | null | undefined,
  self: Operand,
  args: Arguments,
  fallback?: ts.Node,
): Operand {
  if (!made) return VOID;
  const { node, loaded } = made;
  if (
    node &&
    (ts.getDecorators(node) ??
      node.members.some((it) => ts.canHaveDecorators(it) && ts.getDecorators(it)))
  )
    site.refuse(
      "a class with decorators cannot be differentiated",
      "Construct it outside the differentiated code.",
    );
  refuseIfPatched(site, made);
  const own = node
    ? node.members.filter(ts.isConstructorDeclaration).find(isFunctionWithBody)
    : (loaded?.node as FunctionLike | undefined);
  if (own)
    return callLowered(site, own, loaded, fallback, (code) => [
      self,
      ...bindArguments(site, code, args),
    ]);
  runConstructor(site, baseOf(site.context, made), self, args, fallback);
  if (node) initialiseFields(site, made, self);
  return VOID;
}

/** The class that the code at `site` is a member of. */
function enclosingClass({ context, loaded }: Site, node: ClassNode): Class | undefined {
  if (!loaded) return classOfNode(context, node);
  const { functions } = context.linker.source.packages.realm;
  const owner = [...functions.values()].find((it) => it.node === node && it.peek === loaded.peek);
  return classOfKnown(context, owner && { kind: "class", node, loaded: owner, spelling: "" });
}

export function initialiseInstance(site: Site, node: ts.Node, self: Operand): void {
  initialiseFields(site, enclosingClass(site, node as ClassNode)!, self);
}

function initialiseFields(site: Site, { node, loaded }: Class, self: Operand): void {
  const { context, builder } = site;
  const definesFields =
    loaded !== undefined ||
    context.linker.source.program.getCompilerOptions().useDefineForClassFields;
  for (const field of node!.members.filter(ts.isPropertyDeclaration)) {
    const { Static, Ambient, Abstract } = ts.ModifierFlags;
    if (hasModifier(field, Static | Ambient | Abstract)) continue;
    const key =
      propertyKey(field.name) ??
      site.refuse("a field with a computed name is not supported", "Give it a plain name.");
    const isSeen = self.type.shapes.some((shape) => shape.prototypeOf);
    if (!field.initializer && !(definesFields && isSeen)) continue;
    const value = field.initializer
      ? callLowered(site, field, loaded, undefined, () => [self])
      : UNINITIALISED;
    for (const shape of self.type.shapes) context.heap.write(shape, key, value.type);
    builder.store(self, key, value);
  }
}

/** What a field holds from its declaration on, which gives it its place among the keys. */
const UNINITIALISED: Operand = { ...VOID, type: MISSING, spelling: "(undefined as never)" };

export function callSuper(
  site: Site,
  self: Operand,
  name: string | undefined,
  args: Arguments,
): Operand {
  const { context, syntax } = site;
  const element = ts.findAncestor(
    syntax,
    (it) => ts.isClassElement(it) && ts.isClassLike(it.parent),
  );
  const owner = element && enclosingClass(site, element.parent as ClassNode);
  const base = owner && baseOf(context, owner);
  if (base && name === "constructor") return (runConstructor(site, base, self, args), VOID);
  const member =
    base &&
    findMember(
      context,
      base,
      name ?? "",
      hasModifier(element as ts.Declaration, ts.ModifierFlags.Static),
    );
  const target = ts.isCallExpression(syntax) ? member?.method : member?.get;
  if (!target)
    site.refuse("this use of `super` is not supported", "Call a method of the base class by name.");
  return callSource(site, target.node, self, args, undefined, target.loaded);
}
