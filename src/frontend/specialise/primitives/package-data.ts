// A package's tables, constants and buffers. Generated code shares those that it can import, and
// holds a copy of the others.
import { constant } from "../../../ir/ir.js";
import type { Literal, Operand } from "../../../ir/ir.js";
import { isIdentifierName, literalText, propertyText, quote } from "../../../ir/spelling.js";
import { join, MISSING, newShape, NOTHING, NUMBER, typeOfShape } from "../../../ir/types.js";
import type { Shape, Slot, Type } from "../../../ir/types.js";
import { isObject, kindOf, ownValue, partsOf } from "../../packages/objects.js";
import { classOfPrototype } from "../state/classes.js";
import type { Context } from "../state/context.js";
import { isTypedArrayName } from "../state/declared.js";
import { SUPPLY_DERIVATIVE } from "../state/known.js";
import type { Site } from "../state/site.js";
import { TAG } from "./dispatch.js";
import { untypedValue } from "./foreign.js";
import { copiesIn } from "./private-state.js";

const MAX_OBJECTS = 100_000;
/** The items of a longer array share one shape. */
const SEPARATE_ITEMS = 8;

export function objectsIn(root: object): Set<object> {
  const found = new Set([root]);
  for (const value of found)
    if (typeof value !== "function" && found.size <= MAX_OBJECTS)
      for (const part of partsOf(value).filter(isObject)) found.add(part);
  return found;
}

/** Whether it holds no functions, however deep. */
export function isData(context: Context, value: object): boolean {
  const { packages } = context.linker.source;
  const known = context.catalogue.once("data", () => new Map<object, boolean>());
  if (!known.has(value)) {
    const isModule =
      packages.realm.namespaces.has(value) ||
      "__esModule" in value ||
      packages.pathTo(value)?.exported === "*";
    known.set(value, !isModule && [...objectsIn(value)].every((it) => typeof it !== "function"));
  }
  return known.get(value)!;
}

export function readData(site: Site, value: object, name: string): Operand {
  const { context, builder } = site;
  const { linker, catalogue } = context;
  const { packages } = linker.source;
  const path = packages.pathTo(value);
  const objection = path ? undefined : context.decisions.uncopyable.get(value);
  if (objection)
    site.refuse(
      `\`${name}\` is private to its package and ${objection}, so a copy could differ from it`,
      SUPPLY_DERIVATIVE,
    );
  const objects = context.once("objects", () => new Map<object, object[]>());
  if (!objects.has(value)) objects.set(value, [...objectsIn(value)]);
  const { heap } = linker.effects;
  // Two views of one buffer may reinterpret its bits, and would each get a copy or a twin.
  if (objects.get(value)!.some((it) => ArrayBuffer.isView(it) && heap.sharesBuffer(it)))
    site.refuse(
      `\`${name}\` shares its buffer with another array of its package`,
      SUPPLY_DERIVATIVE,
    );
  const shape = shapeOf(site, value, path !== undefined);
  if (path)
    return builder.value(
      { op: "global", spelling: linker.spellPath(path), constant: true, isUntyped: true },
      [],
      typeOfShape(shape),
    );
  // The analysis of copies does not see into a set.
  if (objects.get(value)!.some((it) => kindOf(it) === "Set" && heap.mayChange(it)))
    site.refuse(`\`${name}\` is private to its package and may be written to`, SUPPLY_DERIVATIVE);
  const isWritten = objects.get(value)!.some((it) => heap.mayChange(it));
  const isResized = objects.get(value)!.some((it) => heap.mayResize(it));
  if (!copiesIn(context).has(shape))
    copiesIn(context).set(shape, {
      key: value,
      name,
      isWritten: () => isWritten,
      isUsedElsewhere: () => true,
      isResized: () => isResized,
      isLenient: true,
    });
  const owners = catalogue.once("owners", () => new Map<object, object>());
  for (const part of isWritten ? objects.get(value)! : []) {
    if ((owners.get(part) ?? value) !== value || (part !== value && packages.pathTo(part)))
      site.refuse(
        `\`${name}\` shares memory with other private state of its package`,
        SUPPLY_DERIVATIVE,
      );
    owners.set(part, value);
  }
  const text = catalogue.once("texts", () => new Map<object, string>());
  if (!text.has(value)) text.set(value, spellData(site, value, new Set()));
  const spelling = linker.declare(
    value,
    isIdentifierName(name) ? name : "data",
    (token) => `const ${token}: unknown = ${text.get(value)};`,
  );
  return builder.value(
    { op: "global", spelling, constant: true, isUntyped: true },
    [],
    typeOfShape(shape),
  );
}

const inheritedValue = (object: object, key: string): unknown =>
  Object.hasOwn(object, key)
    ? ownValue(object, key)
    : inheritedValue(Object.getPrototypeOf(object) as object, key);

/** `sibling` is the shape of the item before, which serves for this one too if it can. */
function shapeOf(site: Site, value: object, isShared: boolean, sibling?: Shape): Shape {
  const { context } = site;
  const shapes = context.once("data shapes", () => new Map<object, Shape>());
  if (shapes.has(value)) return shapes.get(value)!;
  const tag = kindOf(value);
  const owner =
    tag === "Object" ? classOfPrototype(context, Object.getPrototypeOf(value)) : undefined;
  const kind = isTypedArrayName(tag)
    ? "typed"
    : tag === "Array"
      ? "array"
      : tag === "Map"
        ? "map"
        : tag === "Object" && owner !== null
          ? "record"
          : "opaque";
  if (kind === "opaque") {
    const [shape] = untypedValue(site.part(value), "global").shapes;
    shapes.set(value, shape);
    return shape;
  }
  const typedArray = kind === "typed" ? tag : undefined;
  const fits =
    sibling?.kind === kind &&
    sibling.typedArray === typedArray &&
    context.classes.get(sibling) === (owner ?? undefined);
  const standsFor = owner && !isShared ? "instance" : undefined;
  const shape = fits
    ? sibling
    : newShape({
        kind,
        origin: "global",
        typedArray,
        standsFor,
        keys: kind === "map" ? { type: NOTHING } : undefined,
      });
  shapes.set(value, shape);
  if (owner) context.classes.set(shape, owner);
  if (kind === "typed") shape.rest.type = NUMBER;
  let previous: Shape | undefined;
  const typeOf = (part: unknown, isOneOfMany = false): Type => {
    if (isObject(part))
      return typeOfShape(
        (previous = shapeOf(site, part, isShared, isOneOfMany ? previous : undefined)),
      );
    if (typeof part === "symbol" || (isShared && part == null))
      return untypedValue(site.part(value), "global");
    return constant(part as Literal).type;
  };
  const add = (slot: Slot, type: Type): void => void (slot.type = join(slot.type, type));
  if (kind === "array")
    for (const item of Object.values(value))
      add(shape.rest, typeOf(item, (value as unknown[]).length > SEPARATE_ITEMS));
  if (kind === "map")
    for (const [key, item] of value as Map<unknown, unknown>) {
      add(shape.keys!, typeOf(key, true));
      add(shape.rest, typeOf(item, true));
    }
  if (kind === "record") {
    for (const slot of shape.slots.values()) add(slot, MISSING);
    for (const [key, part] of Object.entries(value)) {
      if (!shape.slots.has(key)) shape.slots.set(key, { type: fits ? MISSING : NOTHING });
      add(shape.slots.get(key)!, typeOf(part));
    }
    // A default on a prototype may be overridden later.
    for (const key in value)
      if (!shape.slots.has(key) && typeof inheritedValue(value, key) === "number")
        shape.slots.set(key, { type: join(NUMBER, MISSING), optional: true });
  }
  // What other code puts into a shared object later has a type that loading cannot tell.
  const mayGrow =
    isShared &&
    kind !== "typed" &&
    (partsOf(value).length <= Number(kind === "array") ||
      (kind === "record" && !owner && context.linker.effects.heap.mayChange(value, "")));
  if (mayGrow) add(shape.rest, untypedValue(site.part(value), "global"));
  return shape;
}

function spellData(site: Site, value: unknown, open: Set<unknown>): string {
  const refuse = (): never =>
    site.refuse("a private object of the package cannot be copied", SUPPLY_DERIVATIVE);
  if (!isObject(value)) return typeof value === "symbol" ? refuse() : literalText(value as Literal);
  if (open.has(value)) refuse();
  const spell = (part: unknown): string => spellData(site, part, new Set(open).add(value));
  const list = (items: Iterable<unknown>): string => `[${Array.from(items, spell).join(", ")}]`;
  const tag = kindOf(value);
  if (isTypedArrayName(tag)) {
    const items = value as Float64Array;
    return `new ${tag}(${items.every((item) => Object.is(item, 0)) ? items.length : list(items)})`;
  }
  if (tag === "Array") return list(value as unknown[]);
  if (tag === "Map" || tag === "Set")
    return `new ${tag}<unknown${tag === "Map" ? ", unknown" : ""}>(${list(value as Iterable<unknown>)})`;
  if (tag === "RegExp")
    return `new RegExp(${quote((value as RegExp).source)}, ${quote((value as RegExp).flags)})`;
  const owner = classOfPrototype(site.context, Object.getPrototypeOf(value));
  if (tag !== "Object" || owner === null) refuse();
  const entries = [
    ...Object.entries(value),
    ...(owner ? [[TAG, site.context.catalogue.tagOf(owner)]] : []),
  ];
  return `{ ${entries.map(([key, part]) => `${key === "__proto__" ? `[${quote(key)}]` : propertyText(key)}: ${spell(part)}`).join(", ")} }`;
}
