// An object from outside may have more than its declared type shows: further fields, and accessors.
import { ts } from "ts-morph";
import type { Operand } from "../../../ir/ir.js";
import { quote } from "../../../ir/spelling.js";
import { runtimeValue } from "../../../ir/symbols.js";
import { isNothing, mayBe, NOTHING, Primitive, slotsAt } from "../../../ir/types.js";
import type { Shape, Slot, Type } from "../../../ir/types.js";
import { hasModifier, isAccess, isAssigned, keyAt, someNode } from "../../syntax/nodes.js";
import { classOfNode, classSpelling, findMember, isShared, lineage } from "../state/classes.js";
import { memberNames, methodSpelling } from "../state/classes.js";
import { perAttempt } from "../state/context.js";
import { typeFromDeclaration, UNDECLARED } from "../state/declared.js";
import type { Callable, Class, ClassNode } from "../state/known.js";
import type { Site } from "../state/site.js";
import { isEmulated } from "./class-tests.js";
import { inspect, refuseIf, testType } from "./foreign.js";
import { extendedIn } from "./keys.js";

/** A key that is computed at run time could name a method or an accessor, which a record lacks. */
export function expectFieldsOnly(site: Site, object: Operand, key: Operand): void {
  const { context } = site;
  // Copies and shadows go by `Object.keys`, which would miss it.
  if (key.type.shapes.some((shape) => shape.isSymbol))
    site.refuse("a symbol cannot be the key of a field here", "Use a string, or a `Map`.");
  if (!mayBe(key.type, Primitive.string)) return;
  const names = object.type.shapes.flatMap((shape) =>
    memberNames(context, context.classes.get(shape)),
  );
  if (names.length === 0) return;
  const parts = [`[${[...new Set(names)].map(quote).join(", ")}].includes(`, " as string)"];
  refuseIf(
    site,
    inspect(site, "a test of the key", parts, [key]),
    "a method or accessor that is chosen by a computed key",
    "Name it in the source.",
  );
}

const isClosed = (shape: Shape): boolean =>
  shape.kind === "record" && shape.declared !== undefined && isNothing(shape.rest.type);

/** Inlining must not turn a computed key into the name of a field that no analysis knows of. */
export const keepComputed = ({ builder }: Site, object: Operand, key: Operand): Operand =>
  key.kind === "value" && mayBe(key.type, Primitive.string) && object.type.shapes.some(isClosed)
    ? builder.compute("stopGradient", key)
    : key;

/** A computed key can give an undeclared field, and so an object where the types say number. */
export function expectPrimitive(site: Site, value: Operand): void {
  if (site.loaded || value.kind !== "value" || !mayBe(value.type, Primitive.missing)) return;
  refuseIf(
    site,
    inspect(site, "a test for an object", ["typeof ", ' === "object"'], [value]),
    "an object in a field that the declared type leaves out",
    "Add it to that type.",
  );
}

/** Whether `name`, or any key, may be an accessor whose code is not followed. */
export const mayBeOpaqueAccessor = ({ type }: Operand, name: string | undefined): boolean =>
  type.shapes.some((shape) => slotsAt(shape, name).some((slot) => slot.isAccessor));

/**
 * Where the user's code has narrowed an outside object to a type with a further field, its shape
 * gains that field. Returns the type that the source gives this read.
 */
export function addNarrowedField(site: Site, object: Operand, name: string): Type | undefined {
  const { context, syntax } = site;
  const { checker, heap } = context;
  const outside = object.type.shapes.filter(isClosed);
  const isAdded = (shape: Shape): boolean => addedFieldsIn(context).has(shape.slots.get(name)!);
  const isKnown = (shape: Shape): boolean =>
    (shape.slots.has(name) && !isAdded(shape)) ||
    shape.slots.has(UNDECLARED) ||
    findMember(context, context.classes.get(shape), name) !== undefined;
  if (site.loaded || site.instance.origin || name in Object.prototype) return undefined;
  if (outside.length === 0 || outside.some(isKnown)) return undefined;
  const declared = checker.getTypeAtLocation(
    ts.isCallExpression(syntax) ? syntax.expression : syntax,
  );
  const type = site.once("narrowed", () =>
    typeFromDeclaration(context, declared, outside[0].origin),
  );
  const isAccessor =
    ((checker.getSymbolAtLocation(syntax)?.flags ?? 0) & ts.SymbolFlags.Accessor) !== 0;
  for (const shape of outside) {
    const slot = shape.slots.get(name) ?? {
      type: NOTHING,
      optional: true,
      hidden: true,
      isAccessor,
    };
    shape.slots.set(name, slot);
    addedFieldsIn(context).add(slot);
    heap.grow(slot, type);
  }
  return outside.length === object.type.shapes.length ? type : undefined;
}

const addedFieldsIn = perAttempt(() => new Set<Slot>());

/** A package may look for a field that the type of the user's object leaves out, and a copy may have one. */
export function guardAgainstUndeclared(site: Site, object: Operand, name: string): void {
  const { context } = site;
  const copies = object.type.shapes.filter((shape) => extendedIn(context).has(shape));
  const outside = site.loaded ? object.type.shapes.filter(isClosed) : [];
  context.heap.list(copies);
  if (outside.length + copies.length === 0) return;
  const owner = outside.map((shape) => context.classes.get(shape)).find((it) => it?.prototype);
  const isAssignedIn = ({ loaded }: Class): boolean =>
    loaded !== undefined &&
    someNode(loaded.node, (it) => isAccess(it) && keyAt(it) === name && isAssigned(it));
  if (owner && (/^[_#]/.test(name) || lineage(context, owner).some(isAssignedIn)))
    site.refuse(
      `the typings of \`${owner.name}\` leave out its field \`${name}\``,
      "Pass plain numbers, and construct the instance in the differentiated function.",
    );
  const parts = ["(", ` as unknown as Record<string, unknown>)[${quote(name)}] !== undefined`];
  refuseIf(
    site,
    inspect(site, "a test for a field", parts, [object]),
    `the property "${name}", which the object's declared type leaves out`,
    "Add it to that type.",
  );
}

/**
 * Copying an outside record takes only its declared `keys` into `target`. Any other key matters if
 * it replaces one of `replaceable`, or if the keys of the copy are listed.
 */
export function expectDeclaredKeys(
  site: Site,
  source: Operand,
  keys: readonly string[],
  matters: "all" | "numbers" | readonly string[],
): void {
  const list = (names: readonly string[]): string =>
    `([${names.map(quote).join(", ")}] as string[])`;
  const replaced =
    typeof matters === "string" ? undefined : matters.filter((it) => !keys.includes(it));
  if (replaced?.length === 0) return;
  const test = replaced
    ? `([key]) => ${list(replaced)}.includes(key)`
    : matters === "all"
      ? `([key]) => !${list(keys)}.includes(key)`
      : `([key, value]) => !${list(keys)}.includes(key) && /number|object/.test(typeof value)`;
  refuseIf(
    site,
    inspect(site, "a test for fields", ["Object.entries(", ` ?? {}).some(${test})`], [source]),
    "the fields of a spread object that its declared type leaves out",
    "Add them to that type.",
  );
}

/** An instance from outside may belong to a subclass that this program does not know of. */
export function guardAgainstOverride(
  site: Site,
  self: Operand,
  name: string,
  member: Callable,
): void {
  const { context } = site;
  const { shapes } = self.type;
  const owner = member.loaded
    ? context.classes.get(shapes[0])!
    : classOfNode(context, member.node.parent as ClassNode);
  const isOpen =
    !hasModifier(member.node, ts.ModifierFlags.Private) &&
    !/^[#@]/.test(name) &&
    isShared(context, owner);
  if (!isOpen || shapes.some(isEmulated) || shapes.every((shape) => shape.origin === "local"))
    return;
  const isAccessor = findMember(context, owner, name)?.method === undefined;
  const prototype = `${classSpelling(context, owner)}.prototype`;
  const parts = isAccessor
    ? [`${runtimeValue("overridesAccessor")}(`, `, ${prototype}, ${quote(name)})`]
    : [
        "(",
        ` as unknown as Record<string, unknown>)[${quote(name)}] !== ${methodSpelling(site, self, name, member)}`,
      ];
  refuseIf(
    site,
    testType(site, "a method test", parts, [self]),
    `${owner.name}.${name}, which is overridden by a class that the differentiated file does not import`,
    "Import that class there.",
  );
}
