// Classes. An instance made by differentiated code is a record, and its methods are functions.
import { ts } from "ts-morph";
import { constant, FALSE, TRUE, VOID } from "../../ir/ir.js";
import type { Operand } from "../../ir/ir.js";
import { memberText } from "../../ir/spelling.js";
import { BOOLEAN, isList, mayBe, NULLISH } from "../../ir/types.js";
import type { Shape } from "../../ir/types.js";
import { baseClauseOf, forEachNode, hasModifier, isFunctionWithBody, nameOf } from "../syntax.js";
import { propertyKey, resolveAlias } from "../syntax.js";
import type { FunctionLike } from "../syntax.js";
import { putMember } from "./access.js";
import { callBuiltIn } from "./built-ins.js";
import {
  callAsItIs,
  callMethod,
  callMethodAsItIs,
  callSource,
  plain,
  spelledCallee,
} from "./calls.js";
import type { Arguments } from "./calls.js";
import { dispatch, tagTest } from "./dispatch.js";
import type { Case } from "./dispatch.js";
import { foreign, throwTypeError } from "./foreign.js";
import { callCode } from "./instances.js";
import { makeInstance } from "./objects.js";
import { castTo } from "./operators.js";
import { knownValue, readGlobal } from "./references.js";
import type { Site, World } from "./world.js";

type ClassNode = ts.ClassLikeDeclaration;

export function sourceClassOf(type: ts.Type): ClassNode | undefined {
  const node = type.getSymbol()?.declarations?.find(ts.isClassLike);
  const isInstance = type.getConstructSignatures().length === 0;
  return node && isInstance && !node.getSourceFile().isDeclarationFile ? node : undefined;
}

/** `null` where the class extends something whose source cannot be read. */
function baseOf({ checker }: World, node: ClassNode): ClassNode | null | undefined {
  const clause = baseClauseOf(node);
  if (!clause) return undefined;
  const base = checker.getTypeAtLocation(clause).getSymbol()?.declarations?.find(ts.isClassLike);
  return base && !base.getSourceFile().isDeclarationFile ? base : null;
}

function lineage(world: World, node: ClassNode | null | undefined): ClassNode[] {
  return node ? [node, ...lineage(world, baseOf(world, node))] : [];
}

export function subclassesOf(world: World, base: ClassNode): ClassNode[] {
  const all = world.once("subclasses", () => {
    const found: ClassNode[] = [];
    for (const file of world.linker.source.program.getSourceFiles())
      if (!file.isDeclarationFile && file.text.includes("extends"))
        forEachNode(
          file,
          (node) => void (ts.isClassDeclaration(node) && baseClauseOf(node) && found.push(node)),
        );
    return found;
  });
  return all.filter(
    (node) =>
      node !== base &&
      !hasModifier(node, ts.ModifierFlags.Abstract) &&
      lineage(world, node).includes(base),
  );
}

function symbolOfClass({ checker }: World, node: ClassNode): ts.Symbol {
  const name = ts.isVariableDeclaration(node.parent) ? node.parent.name : node.name;
  return resolveAlias(
    checker,
    (name && checker.getSymbolAtLocation(name)) ?? checker.getTypeAtLocation(node).symbol,
  );
}

export const classSpelling = (world: World, node: ClassNode): string =>
  world.linker.spell(symbolOfClass(world, node));

export const hasPrivateNames = (world: World, node: ClassNode): boolean =>
  lineage(world, node).some(({ members }) =>
    members.some(({ name }) => name && ts.isPrivateIdentifier(name)),
  );

function findMember<T extends ts.Node>(
  world: World,
  from: ClassNode | null | undefined,
  name: string,
  isStatic: boolean,
  test: (member: ts.Node) => member is T,
): T | undefined {
  const members = lineage(world, from).flatMap((node) => [...node.members]);
  const named = members.filter(
    (it) =>
      it.name &&
      propertyKey(it.name) === name &&
      hasModifier(it, ts.ModifierFlags.Static) === isStatic,
  );
  return (named as ts.Node[]).find(test);
}

const isMethod = (node: ts.Node): node is FunctionLike =>
  ts.isMethodDeclaration(node) && isFunctionWithBody(node);
const isGetter = (node: ts.Node): node is FunctionLike =>
  ts.isGetAccessor(node) && isFunctionWithBody(node);
const isSetter = (node: ts.Node): node is FunctionLike =>
  ts.isSetAccessor(node) && isFunctionWithBody(node);

export function construct(site: Site, callee: Operand, args: Arguments): Operand {
  const { world } = site;
  const { shapes } = callee.type;
  const known = shapes.length === 1 ? world.known.get(shapes[0]) : undefined;
  if (known?.kind === "builtIn") return callBuiltIn(site, known.spelling, args, true);
  if (!known || known.kind === "closure")
    return callAsItIs(
      site,
      { label: "this constructor", parts: ["new ", ""], operands: [callee] },
      args,
      "unknown",
    );
  const isReadable =
    known.kind === "class" && baseOf(world, lineage(world, known.node).at(-1)!) !== null;
  if (!isReadable || world.catalogue.opaque.has(known.node)) {
    const isError =
      known.kind === "class" &&
      /Error$/.test(baseClauseOf(lineage(world, known.node).at(-1)!)?.getText() ?? "");
    return callAsItIs(
      site,
      spelledCallee(`new ${known.spelling}`),
      args,
      isError ? "observable" : "unknown",
    );
  }
  const shape = site.shape("instance", { kind: "record", standsFor: "instance" });
  world.classes.set(shape, known.node);
  const instance = makeInstance(site, shape);
  runConstructor(site, known.node, instance, args);
  return instance;
}

function runConstructor(
  site: Site,
  node: ClassNode | null | undefined,
  self: Operand,
  args: Arguments,
): void {
  if (!node) return;
  if (
    node.members.some((member) => ts.canHaveDecorators(member) && ts.getDecorators(member)) ||
    ts.getDecorators(node)
  )
    site.refuse(
      "a class with decorators cannot be differentiated",
      "Construct it outside the differentiated code.",
    );
  const own = node.members.filter(ts.isConstructorDeclaration).find(isFunctionWithBody);
  if (own) {
    if (
      callSource(site, own, self, args, undefined).type.shapes.some(
        (shape) => !self.type.shapes.includes(shape),
      )
    )
      site.refuse(
        "a constructor that returns another object is not supported",
        "Use a static method.",
      );
    return;
  }
  runConstructor(site, baseOf(site.world, node), self, args);
  initialiseInstance(site, node, self);
}

export function initialiseInstance(site: Site, node: ts.Node, self: Operand): void {
  for (const field of (node as ClassNode).members.filter(ts.isPropertyDeclaration)) {
    if (!field.initializer || hasModifier(field, ts.ModifierFlags.Static)) continue;
    const key =
      propertyKey(field.name) ??
      site.refuse("a field with a computed name is not supported", "Give it a plain name.");
    const { code, refusals } = site.world.catalogue.lower(field);
    for (const diagnostic of refusals)
      site.world.refusals.push({ instance: site.instance, diagnostic });
    putMember(site, self, constant(key), callCode(site, code, [self]));
  }
}

export function callSuper(
  site: Site,
  self: Operand,
  name: string | undefined,
  args: Arguments,
): Operand {
  const { world, syntax } = site;
  const owner = ts.findAncestor(syntax, ts.isClassElement);
  const base = owner && baseOf(world, owner.parent as ClassNode);
  if (name === "constructor") return (runConstructor(site, base, self, args), VOID);
  const isStatic = owner !== undefined && hasModifier(owner, ts.ModifierFlags.Static);
  const member = findMember(
    world,
    base,
    name ?? "",
    isStatic,
    ts.isCallExpression(syntax) ? isMethod : isGetter,
  );
  if (!member)
    site.refuse("this use of `super` is not supported", "Call a method of the base class by name.");
  return callSource(site, member, self, args, undefined);
}

export function staticMember(
  site: Site,
  owner: { node: ClassNode; spelling: string },
  name: string,
): Operand | undefined {
  const { world } = site;
  const spelling = owner.spelling + memberText(name);
  const method = findMember(world, owner.node, name, true, isMethod);
  if (method) return knownValue(site, { kind: "function", node: method, spelling });
  const getter = findMember(world, owner.node, name, true, isGetter);
  if (getter)
    return callSource(
      site,
      getter,
      knownValue(site, { kind: "class", ...owner }),
      plain([]),
      undefined,
    );
  const field = findMember(world, owner.node, name, true, ts.isPropertyDeclaration);
  if (!field) return undefined;
  const isFixed = hasModifier(field, ts.ModifierFlags.Readonly);
  if (
    ts.isPrivateIdentifier(field.name) ||
    (!isFixed && !world.linker.isImportable(symbolOfClass(world, owner.node)))
  )
    site.refuse(
      `generated code cannot share the static field \`${name}\``,
      "Export the class and make the field public, or make it `readonly`.",
    );
  const hidden = hasModifier(field, ts.ModifierFlags.NonPublicAccessibilityModifier);
  return readGlobal(
    site,
    world.checker.getSymbolAtLocation(field.name)!,
    hidden ? `${owner.spelling}[${JSON.stringify(name)}]` : spelling,
    isFixed,
  );
}

/** Whether `object`, known to be some instance, has exactly the class of `shape`. */
function hasClass(site: Site, object: Operand, shape: Shape): Operand {
  const { world } = site;
  const node = world.classes.get(shape)!;
  if (shape.origin === "local" && !shape.prototypeOf)
    return tagTest(
      site,
      object,
      [shape],
      world.once(node, () => ({ name: nameOf(node) ?? "class" })),
    );
  if (shape.origin !== "local" && !world.linker.isImportable(symbolOfClass(world, node)))
    site.refuse(
      `generated code cannot recognise instances of the private class \`${nameOf(node)}\``,
      "Export the class.",
    );
  const parts = ["Object.getPrototypeOf(", `) === ${classSpelling(world, node)}.prototype`];
  return foreign(
    site,
    { label: "a class test", parts, effect: "inspects", type: BOOLEAN, untyped: true },
    [object],
  );
}

function hasAnyClass(site: Site, object: Operand, [first, ...others]: readonly Shape[]): Operand {
  if (!first) return FALSE;
  const own = hasClass(site, object, first);
  return others.length === 0
    ? own
    : site.builder.branch(
        own,
        () => [TRUE],
        () => [hasAnyClass(site, object, others)],
      )[0];
}

/** Runs the member that each possible class of `object` has, or `otherwise` where it has none. */
function byClass(
  site: Site,
  object: Operand,
  find: (node: ClassNode) => FunctionLike | undefined,
  run: (member: FunctionLike, self: Operand) => Operand,
  otherwise: (self: Operand) => Operand,
): Operand | undefined {
  const groups = new Map<FunctionLike | undefined, Shape[]>();
  for (const shape of object.type.shapes) {
    const node = site.world.classes.get(shape);
    const member = node && find(node);
    groups.set(member, [...(groups.get(member) ?? []), shape]);
  }
  if ([...groups.keys()].every((member) => !member)) return undefined;
  const ordered = [...groups].sort(([a], [b]) => Number(!a) - Number(!b));
  const cases = ordered.map(([member, shapes]): Case => {
    const self = (): Operand => castTo(site, object, { primitives: 0, shapes });
    return {
      test: () => hasAnyClass(site, object, shapes),
      run: () => (member ? run(member, self()) : otherwise(self())),
    };
  });
  return dispatch(site, cases);
}

export function callInstanceMethod(
  site: Site,
  object: Operand,
  name: string,
  args: Arguments,
): Operand | undefined {
  const { world } = site;
  const key = constant(name);
  const find = (node: ClassNode): FunctionLike | undefined =>
    findMember(world, node, name, false, isMethod);
  const run = (method: FunctionLike, self: Operand): Operand => {
    guardAgainstOverride(site, self, name, method);
    return callSource(
      site,
      method,
      self,
      args,
      name.startsWith("#")
        ? undefined
        : (effect, because) => callMethodAsItIs(site, self, key, args, effect, because),
    );
  };
  return byClass(site, object, find, run, (self) => callMethod(site, self, key, args));
}

/** An instance from outside may belong to a subclass that this program does not import. */
function guardAgainstOverride(site: Site, self: Operand, name: string, method: FunctionLike): void {
  const { world, builder } = site;
  const node = method.parent as ClassNode;
  const isOpen =
    !hasModifier(method, ts.ModifierFlags.Private) &&
    !name.startsWith("#") &&
    world.linker.isImportable(symbolOfClass(world, node));
  if (!isOpen || self.type.shapes.some((shape) => shape.origin === "local" && !shape.prototypeOf))
    return;
  if (self.type.shapes.every((shape) => shape.origin === "local")) return;
  const member = hasModifier(method, ts.ModifierFlags.Protected)
    ? `[${JSON.stringify(name)}]`
    : memberText(name);
  const parts = [
    "(",
    ` as ${classSpelling(world, node)}${node.typeParameters ? `<${node.typeParameters.map(() => "never").join(", ")}>` : ""})${member} !== ${classSpelling(world, node)}.prototype${member}`,
  ];
  const differs = foreign(
    site,
    { label: "a method test", parts, effect: "inspects", type: BOOLEAN, untyped: true },
    [self],
  );
  const message = `${nameOf(node)}.${name} is overridden by a class that the differentiated file does not import`;
  builder.branch(differs, () => (throwTypeError(site, message), []));
}

/** A read or, with `value`, a write that goes through an accessor; `undefined` if none does. */
export function accessInstance(
  site: Site,
  object: Operand,
  name: string,
  value: Operand | undefined,
): Operand | undefined {
  const { world, builder } = site;
  const classes = object.type.shapes.flatMap((shape) => world.classes.get(shape) ?? []);
  if (classes.length === 0) return undefined;
  if (name.startsWith("#") && object.type.shapes.some((shape) => shape.origin !== "local"))
    site.refuse(
      `generated code cannot reach \`${name}\` of an instance that was made elsewhere`,
      "Declare it `private` instead.",
    );
  if (!value && name === "constructor" && new Set(classes).size === 1)
    return knownValue(site, {
      kind: "class",
      node: classes[0],
      spelling: classSpelling(world, classes[0]),
    });
  const method = !value && findMember(world, classes[0], name, false, isMethod);
  if (method) {
    if (classes.some((node) => findMember(world, node, name, false, isMethod) !== method))
      site.refuse(
        `the method \`${name}\` is used as a value on instances of several classes`,
        "Wrap the call in an arrow function.",
      );
    return knownValue(site, {
      kind: "function",
      node: method,
      spelling: `${classSpelling(world, classes[0])}.prototype${memberText(name)}`,
    });
  }
  const find = (node: ClassNode): FunctionLike | undefined =>
    findMember(world, node, name, false, value ? isSetter : isGetter);
  const run = (accessor: FunctionLike, self: Operand): Operand =>
    callSource(site, accessor, self, plain(value ? [value] : []), undefined);
  return byClass(site, object, find, run, (self) =>
    value ? (putMember(site, self, constant(name), value), VOID) : builder.load(self, name),
  );
}

export function isInstanceOf(site: Site, object: Operand, type: Operand): Operand {
  const { world, builder } = site;
  const { shapes } = object.type;
  const known = type.type.shapes.length === 1 ? world.known.get(type.type.shapes[0]) : undefined;
  const matches = (shape: Shape): boolean | undefined => {
    if (
      !known ||
      shape.kind === "opaque" ||
      (shape.origin !== "local" && (shape.kind === "record" || shape.unusual))
    )
      return undefined;
    if (known.kind === "class")
      return lineage(world, world.classes.get(shape)).includes(known.node);
    if (known.kind !== "builtIn") return undefined;
    const own =
      shape.typedArray ??
      (isList(shape)
        ? "Array"
        : shape.kind === "map"
          ? "Map"
          : world.known.has(shape)
            ? "Function"
            : "");
    return known.spelling === "Object" || known.spelling === own;
  };
  const answers = shapes.map(matches);
  if (answers.every((answer) => answer === false)) return FALSE;
  if (answers.every((answer) => answer) && !mayBe(object.type, ~NULLISH))
    return mayBe(object.type, NULLISH) ? builder.compute("truthy", object) : TRUE;
  const pretend = shapes.filter(
    (shape, k) => shape.standsFor && !shape.prototypeOf && answers[k] !== false,
  );
  if (pretend.some((shape) => !world.classes.has(shape) || !matches(shape)))
    site.refuse("this `instanceof` cannot be decided", "Test a field instead.");
  const real = (): Operand =>
    shapes.every((shape, k) => pretend.includes(shape) || answers[k] === false)
      ? FALSE
      : foreign(
          site,
          {
            label: "`instanceof`",
            parts: ["(", " as unknown) instanceof ", ""],
            effect: "inspects",
            type: BOOLEAN,
          },
          [object, type],
        );
  if (pretend.length === 0) return real();
  const among = (): Operand[] =>
    builder.branch(
      hasAnyClass(site, object, pretend),
      () => [TRUE],
      () => [real()],
    );
  return (
    object.type.primitives === 0
      ? among()
      : builder.branch(builder.compute("truthy", object), among, () => [FALSE])
  )[0];
}
