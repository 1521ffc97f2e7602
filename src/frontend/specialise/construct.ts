// `new` and `super`. An instance made by differentiated code is a record.
import { ts } from "ts-morph";
import { VOID } from "../../ir/ir.js";
import type { Operand } from "../../ir/ir.js";
import { readable } from "../../ir/symbols.js";
import { mayBe, MISSING, Primitive } from "../../ir/types.js";
import { baseClauseOf, hasModifier, isFunctionWithBody, propertyKey } from "../syntax.js";
import type { FunctionLike } from "../syntax.js";
import { callAsItIs, spelledCallee } from "./as-it-is.js";
import { callBuiltIn } from "./built-ins.js";
import { bindArguments, callLowered, callSource } from "./calls.js";
import type { Arguments } from "./calls.js";
import { baseOf, classOfKnown, classOfNode, findMember, hasPrivateNames } from "./classes.js";
import { isShared, lineage, refuseIfPatched } from "./classes.js";
import type { Class, ClassNode } from "./classes.js";
import { dispatchOnKnown } from "./dispatch.js";
import { SUPPLY_DERIVATIVE } from "./live.js";
import { makeInstance } from "./objects.js";
import { liveValueOf } from "./world.js";
import type { Site } from "./world.js";

export function construct(site: Site, callee: Operand, args: Arguments): Operand {
  return dispatchOnKnown(site, callee, (known, narrowed, part) => {
    const { world } = part;
    if (known?.kind === "builtIn") return callBuiltIn(part, known.spelling, args, true);
    if (!known || known.kind === "closure")
      return callAsItIs(
        part,
        { label: "this constructor", parts: ["new ", ""], operands: [narrowed] },
        args,
        "unknown",
      );
    const made = classOfKnown(world, known);
    const root = lineage(world, made).at(-1);
    const because = "node" in known ? world.catalogue.opaque.get(known.node) : undefined;
    if (made && baseOf(world, root!) !== null && !because && !world.real.has(site.syntax))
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
      liveValueOf(known) !== undefined,
    );
    return callAsItIs(part, callee, args, isError ? "observable" : "unknown", because);
  });
}

function instantiate(site: Site, made: Class, args: Arguments): Operand {
  const shape = site.shape("instance", { kind: "record", standsFor: "instance" });
  site.world.classes.set(shape, made);
  if (hasPrivateNames(site.world, made) && isShared(site.world, made))
    site.world.makers.set(shape, site.syntax);
  const self = makeInstance(site, shape);
  const fallback = isShared(site.world, made) ? (made.live?.node ?? made.node) : undefined;
  const returned = runConstructor(site, made, self, args, fallback);
  if (returned.type.shapes.every((it) => it === shape)) return self;
  if (mayBe(returned.type, ~Primitive.missing))
    site.refuse(
      "a constructor that only sometimes returns another object is not supported",
      "Use a static method.",
    );
  return returned;
}

/** Gives what the constructor returns. `fallback` is the class to construct as it is, should this be refused. */
export function runConstructor(
  site: Site,
  made: Class | null | undefined,
  self: Operand,
  args: Arguments,
  fallback?: ts.Node,
): Operand {
  if (!made) return VOID;
  const { node, live } = made;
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
    : (live?.node as FunctionLike | undefined);
  if (own)
    return callLowered(site, own, live, fallback, (code) => [
      self,
      ...bindArguments(site, code, args),
    ]);
  runConstructor(site, baseOf(site.world, made), self, args, fallback);
  if (node) initialiseFields(site, made, self);
  return VOID;
}

/** The class that the code at `site` is a member of. */
function enclosingClass({ world, live }: Site, node: ClassNode): Class | undefined {
  if (!live) return classOfNode(world, node);
  const { functions } = world.linker.source.packages.realm;
  const owner = [...functions.values()].find((it) => it.node === node && it.peek === live.peek);
  return classOfKnown(world, owner && { kind: "class", node, live: owner, spelling: "" });
}

export function initialiseInstance(site: Site, node: ts.Node, self: Operand): void {
  initialiseFields(site, enclosingClass(site, node as ClassNode)!, self);
}

function initialiseFields(site: Site, { node, live }: Class, self: Operand): void {
  const { world, builder } = site;
  const definesFields =
    live !== undefined || world.linker.source.program.getCompilerOptions().useDefineForClassFields;
  for (const field of node!.members.filter(ts.isPropertyDeclaration)) {
    const { Static, Ambient, Abstract } = ts.ModifierFlags;
    if (hasModifier(field, Static | Ambient | Abstract)) continue;
    const key =
      propertyKey(field.name) ??
      site.refuse("a field with a computed name is not supported", "Give it a plain name.");
    const isSeen = self.type.shapes.some((shape) => shape.prototypeOf);
    if (!field.initializer && !(definesFields && isSeen)) continue;
    const value = field.initializer
      ? callLowered(site, field, live, undefined, () => [self])
      : UNINITIALISED;
    for (const shape of self.type.shapes) world.write(shape, key, value.type);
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
  const { world, syntax } = site;
  const element = ts.findAncestor(
    syntax,
    (it) => ts.isClassElement(it) && ts.isClassLike(it.parent),
  );
  const owner = element && enclosingClass(site, element.parent as ClassNode);
  const base = owner && baseOf(world, owner);
  if (base && name === "constructor") return (runConstructor(site, base, self, args), VOID);
  const member =
    base &&
    findMember(
      world,
      base,
      name ?? "",
      hasModifier(element as ts.Declaration, ts.ModifierFlags.Static),
    );
  const target = ts.isCallExpression(syntax) ? member?.method : member?.get;
  if (!target)
    site.refuse("this use of `super` is not supported", "Call a method of the base class by name.");
  return callSource(site, target.node, self, args, undefined, target.live);
}
