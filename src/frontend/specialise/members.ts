// Methods, accessors and statics: choosing the member that an instance's class has.
import { ts } from "ts-morph";
import { typeAt } from "../../ir/builder.js";
import { constant, FALSE, TRUE, VOID } from "../../ir/ir.js";
import type { Operand } from "../../ir/ir.js";
import { memberText, quote } from "../../ir/spelling.js";
import { isList, join, mayBe, MISSING, NULLISH, Primitive, without } from "../../ir/types.js";
import type { Shape } from "../../ir/types.js";
import { hasModifier, ITERATOR } from "../syntax.js";
import { getMember, putMember } from "./access.js";
import { callMethodAsItIs } from "./as-it-is.js";
import { callLowered, callSource, plain, trust } from "./calls.js";
import type { Arguments, AsItIs } from "./calls.js";
import { classOfKnown, classOfNode, classSpelling, declaredMembers } from "./classes.js";
import { findMember, isShared, lineage, refuseIfPatched } from "./classes.js";
import type { Class, ClassNode, Member } from "./classes.js";
import { callDirected } from "./directed.js";
import type { Proceed } from "./directed.js";
import { dispatch, tagTest } from "./dispatch.js";
import type { Case } from "./dispatch.js";
import { inspect, throwTypeError } from "./foreign.js";
import { ITERATOR_KEY } from "./iteration.js";
import { liveValue, readLiveMember, spellLive } from "./live.js";
import { callMethod } from "./methods.js";
import { castTo } from "./operators.js";
import { isBetterRemade, knownValue, readGlobal } from "./references.js";
import { noteRemade } from "./remade.js";
import type { Callable, Known, Site } from "./world.js";

export function staticMember(
  site: Site,
  known: Known & { kind: "class" },
  name: string,
): Operand | undefined {
  const { world } = site;
  const owner = classOfNode(world, known.node);
  const spelling = known.spelling + memberText(name);
  const { method, get } = findMember(world, owner, name, true) ?? {};
  const isHidden = (member: ts.Declaration): boolean =>
    hasModifier(member, ts.ModifierFlags.NonPublicAccessibilityModifier);
  const reach = (member: ts.Declaration): string =>
    isHidden(member) ? `${known.spelling}[${quote(name)}]` : spelling;
  if (method)
    return knownValue(site, {
      kind: "function",
      ...method,
      spelling: method.live ? spelling : reach(method.node),
    });
  if (get)
    return callSource(site, get.node, knownValue(site, known), plain([]), undefined, get.live);
  const field = lineage(world, owner)
    .flatMap(({ node, prototype }) => (prototype ? [] : declaredMembers(node, name, true)))
    .find(ts.isPropertyDeclaration);
  if (!field) return undefined;
  const isFixed =
    hasModifier(field, ts.ModifierFlags.Readonly) || !world.linker.mutations.isFieldAssigned(field);
  const isOwn = ts.isPrivateIdentifier(field.name) || !isShared(world, owner);
  if (isOwn && !(isFixed && !world.linker.mutations.fieldMayChange(field)))
    site.refuse(
      `generated code cannot share the static field \`${name}\`, which is written to`,
      "Export the class and make the field public.",
    );
  const symbol = world.checker.getSymbolAtLocation(field.name)!;
  const isRemade =
    isFixed &&
    field.initializer &&
    !world.catalogue.compared.has(field) &&
    !world.linker.mutations.fieldMayChange(field) &&
    !world.linker.objectionToInitialiser(field) &&
    (ts.isPrivateIdentifier(field.name) || isBetterRemade(site, symbol));
  if (isRemade)
    return noteRemade(
      world,
      field,
      callLowered(site, field, undefined, undefined, () => [knownValue(site, known)]),
    );
  if (ts.isPrivateIdentifier(field.name))
    site.refuse(
      `generated code cannot reach the static field \`${name}\``,
      "Declare it `private` instead.",
    );
  return readGlobal(
    site,
    symbol,
    reach(field),
    isFixed && (isOwn || hasModifier(field, ts.ModifierFlags.Readonly)),
  );
}

export const isPretended = (shape: Shape): boolean =>
  shape.standsFor !== undefined && !shape.prototypeOf;

/** Whether `object`, known to be some instance, has exactly the class of `shape`. */
function hasClass(site: Site, object: Operand, shape: Shape): Operand {
  const { world } = site;
  const owner = world.classes.get(shape)!;
  if (isPretended(shape)) return tagTest(site, object, [shape], owner);
  if (shape.origin !== "local" && !isShared(world, owner))
    site.refuse(
      `generated code cannot recognise instances of the private class \`${owner.name}\``,
      "Export the class.",
    );
  const parts = ["Object.getPrototypeOf(", `) === ${classSpelling(world, owner)}.prototype`];
  return inspect(site, "a class test", parts, [object]);
}

export function hasAnyClass(
  site: Site,
  object: Operand,
  [first, ...others]: readonly Shape[],
): Operand {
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

/** Runs what `find` gives for each possible class of `object`, or `otherwise` where it gives nothing. */
function byClass<T>(
  site: Site,
  object: Operand,
  name: string,
  find: (shape: Shape, owner: Class) => readonly [identity: unknown, found: T] | undefined,
  run: (site: Site, found: T, self: Operand) => Operand,
  otherwise: (self: Operand) => Operand,
): Operand | undefined {
  const groups = new Map<unknown, { found?: T; shapes: Shape[] }>();
  for (const shape of object.type.shapes) {
    const owner = site.world.classes.get(shape);
    const [identity, found] = (owner && find(shape, owner)) ?? [];
    if (identity) for (const it of lineage(site.world, owner)) refuseIfPatched(site, it, name);
    groups.set(identity, { found, shapes: [...(groups.get(identity)?.shapes ?? []), shape] });
  }
  if ([...groups.keys()].every((identity) => !identity)) return undefined;
  const ordered = [...groups].sort(([a], [b]) => Number(!a) - Number(!b));
  const cases = ordered.map(([identity, { found, shapes }]): Case => {
    const self = (): Operand => castTo(site, object, { primitives: 0, shapes });
    return {
      test: () => hasAnyClass(site, object, shapes),
      run: () => (identity ? run(site.part(identity), found!, self()) : otherwise(self())),
    };
  });
  return dispatch(site, cases);
}

const identityOf = ({ node, live }: Callable): object => (live?.node === node ? live : node);

export function callInstanceMethod(
  site: Site,
  object: Operand,
  name: string,
  args: Arguments,
): Operand | undefined {
  const { world } = site;
  const key = name === ITERATOR ? ITERATOR_KEY : constant(name);
  const find = (shape: Shape, owner: Class): [object, Callable] | undefined => {
    const method = shape.slots.has(name) ? undefined : findMember(world, owner, name)?.method;
    return method && [identityOf(method), method];
  };
  const run = (part: Site, method: Callable, self: Operand): Operand => {
    const isReachable =
      !name.startsWith("#") &&
      self.type.shapes.every((shape) => !method.live || isShared(world, world.classes.get(shape)!));
    guardAgainstOverride(part, self, name, method);
    const proceed: Proceed = (given, trusted) => {
      const asItIs: AsItIs = (effect, because) =>
        callMethodAsItIs(part, self, key, given, trust(effect, trusted), because);
      return callSource(
        part,
        method.node,
        self,
        given,
        isReachable ? asItIs : undefined,
        method.live,
      );
    };
    const spelling = methodSpelling(part, self, name, method);
    return (
      callDirected(part, { kind: "function", ...method, spelling }, args, { self }, proceed) ??
      proceed(args)
    );
  };
  return byClass(site, object, name, find, run, (self) => callMethod(site, self, key, args));
}

function methodSpelling(
  { world }: Site,
  self: Operand,
  name: string,
  { node, live }: Callable,
): string {
  if (live?.node === node) return spellLive(world, live.value);
  const owner = live
    ? world.classes.get(self.type.shapes[0])!
    : classOfNode(world, node.parent as ClassNode);
  const isHidden = hasModifier(node, ts.ModifierFlags.NonPublicAccessibilityModifier);
  return `${classSpelling(world, owner)}.prototype${isHidden ? `[${quote(name)}]` : memberText(name)}`;
}

/** An instance from outside may belong to a subclass that this program does not know of. */
function guardAgainstOverride(site: Site, self: Operand, name: string, method: Callable): void {
  const { world, builder } = site;
  const { shapes } = self.type;
  const owner = method.live
    ? world.classes.get(shapes[0])!
    : classOfNode(world, method.node.parent as ClassNode);
  const isOpen =
    !hasModifier(method.node, ts.ModifierFlags.Private) &&
    !/^[#@]/.test(name) &&
    isShared(world, owner);
  if (!isOpen || shapes.some(isPretended) || shapes.every((shape) => shape.origin === "local"))
    return;
  const parts = [
    "(",
    ` as unknown as Record<string, unknown>)[${quote(name)}] !== ${methodSpelling(site, self, name, method)}`,
  ];
  const message = `${owner.name}.${name} is overridden by a class that the differentiated file does not import`;
  builder.branch(
    inspect(site, "a method test", parts, [self]),
    () => (throwTypeError(site, message), []),
  );
}

/** A read or, with `value`, a write that involves the class; `undefined` if none does. */
export function accessInstance(
  site: Site,
  object: Operand,
  name: string,
  value: Operand | undefined,
): Operand | undefined {
  const { world, builder } = site;
  const { shapes } = object.type;
  if (!shapes.some((shape) => world.classes.has(shape))) return undefined;
  if (name.startsWith("#") && shapes.some((shape) => shape.origin !== "local"))
    site.refuse(
      `generated code cannot reach \`${name}\` of an instance that was made elsewhere`,
      "Declare it `private` instead.",
    );
  const find = (_: Shape, owner: Class): [unknown, Member] | undefined => {
    const member = findMember(world, owner, name);
    if (value) return member?.set && [identityOf(member.set), member];
    if (name === "constructor" && !owner.prototype) return [owner, {}];
    const found = member?.get ?? member?.method;
    return member && [found ? identityOf(found) : member.holder, member];
  };
  const run = (part: Site, { method, get, set, holder }: Member, self: Operand): Operand => {
    const accessor = value ? set : get;
    if (accessor)
      return callSource(
        part,
        accessor.node,
        self,
        plain(value ? [value] : []),
        undefined,
        accessor.live,
      );
    const owner = world.classes.get(self.type.shapes[0])!;
    const inherited = (): Operand => {
      if (holder) return readLiveMember(part, holder, name);
      if (method?.live?.node === method?.node && method?.live)
        return liveValue(part, method.live.value);
      if (!method)
        return knownValue(part, {
          kind: "class",
          node: owner.node!,
          spelling: classSpelling(world, owner),
        });
      guardAgainstOverride(part, self, name, method);
      return knownValue(part, {
        kind: "function",
        ...method,
        spelling: methodSpelling(part, self, name, method),
      });
    };
    if (!self.type.shapes.some((shape) => shape.slots.has(name))) return inherited();
    const own = builder.load(self, name, join(typeAt(self.type, name), MISSING));
    const present = (): Operand[] => [
      castTo(part, own, without(own.type, Primitive.undefined | Primitive.missing)),
    ];
    return builder.branch(builder.compute("===", own, VOID), () => [inherited()], present)[0];
  };
  return byClass(site, object, name, find, run, (self) =>
    value
      ? (putMember(site, self, constant(name), value), VOID)
      : getMember(site, self, constant(name)),
  );
}

export function isInstanceOf(site: Site, object: Operand, type: Operand): Operand {
  const { world, builder } = site;
  const { shapes } = object.type;
  const known = type.type.shapes.length === 1 ? world.known.get(type.type.shapes[0]) : undefined;
  const wanted = classOfKnown(world, known);
  const matches = (shape: Shape): boolean | undefined => {
    const isInLine = wanted && lineage(world, world.classes.get(shape)).includes(wanted);
    if (!known || shape.kind === "opaque") return undefined;
    if (shape.origin !== "local" && !shape.standsFor && (shape.kind === "record" || shape.unusual))
      return isInLine && wanted.prototype ? true : undefined;
    if (wanted) return isInLine;
    if (known.kind !== "builtIn")
      return shape.standsFor && known.kind === "bodiless" ? false : undefined;
    const own =
      shape.typedArray ??
      (isList(shape)
        ? "Array"
        : shape.kind === "map"
          ? shape.standsFor
            ? "Set"
            : "Map"
          : world.known.has(shape)
            ? "Function"
            : "");
    return known.spelling === "Object" || known.spelling === own;
  };
  const answers = shapes.map(matches);
  if (answers.every((answer) => answer === false)) return FALSE;
  if (answers.every((answer) => answer) && !mayBe(object.type, ~NULLISH))
    return mayBe(object.type, NULLISH) ? builder.compute("truthy", object) : TRUE;
  const pretend = shapes.filter((shape, k) => isPretended(shape) && answers[k] !== false);
  if (pretend.some((shape) => !world.classes.has(shape) || !matches(shape)))
    site.refuse("this `instanceof` cannot be decided", "Test a field instead.");
  const real = (): Operand => {
    if (shapes.every((shape, k) => pretend.includes(shape) || answers[k] === false)) return FALSE;
    if (wanted && !isShared(world, wanted) && shapes.some((shape) => shape.origin !== "local")) {
      if (
        wanted.prototype &&
        shapes.every((shape) => shape.origin === "parameter" && !world.classes.has(shape))
      )
        return FALSE;
      site.refuse(
        `generated code cannot recognise instances of the private class \`${wanted.name}\``,
        "Export the class.",
      );
    }
    return inspect(site, "`instanceof`", ["(", " as unknown) instanceof ", ""], [object, type]);
  };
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
