// Reading and writing members.
import { constant, keyOf, UNSET, VOID } from "../../../ir/ir.js";
import type { ForeignEffect, Operand } from "../../../ir/ir.js";
import { isContainer, isList, isNothing, mayBe, MISSING, NULLISH } from "../../../ir/types.js";
import { NUMBER, Primitive, STRING, without } from "../../../ir/types.js";
import type { Shape, Type } from "../../../ir/types.js";
import { ownValue } from "../../packages/objects.js";
import { accessorKey, ITERATOR } from "../../syntax/nodes.js";
import { accessorsOf, emptyArraysIn } from "../primitives/allocate.js";
import { cursorsIn } from "../primitives/cursors.js";
import { dispatchOnKnown, knownValue } from "../primitives/dispatch.js";
import { foreign, memberParts, throwTypeError } from "../primitives/foreign.js";
import { addNarrowedField, expectFieldsOnly } from "../primitives/open-objects.js";
import { expectPrimitive, keepComputed } from "../primitives/open-objects.js";
import { guardAgainstUndeclared, mayBeOpaqueAccessor } from "../primitives/open-objects.js";
import { castTo } from "../primitives/operators.js";
import { UNDECLARED } from "../state/declared.js";
import { packageValueOf } from "../state/known.js";
import { plain } from "../state/site.js";
import type { Site } from "../state/site.js";
import { callValue } from "./calls.js";
import { accessInstance } from "./members.js";
import { choosePackageMember } from "./package-values.js";
import { memberOfKnown } from "./references.js";
import { staticMember } from "./statics.js";

const isIndex = (key: string): boolean => /^(-?\d+(\.\d+)?|NaN|undefined)$/.test(key);
const isFollowed = (type: Type): boolean =>
  type.shapes.every(isContainer) && !mayBe(type, Primitive.string);

export function getMember(site: Site, object: Operand, key: Operand): Operand {
  const { builder, context } = site;
  const { shapes } = object.type;
  const name = keyOf(key);
  if (isNothing(object.type) || isNothing(key.type)) return UNSET;
  if (isNothing(without(object.type, NULLISH)))
    return throwTypeError(site, "Cannot read properties of undefined");
  const cursor = cursorsIn(context).get(object);
  if (cursor && name !== "length") return cursor.item(site, builder.load(object, key));
  const known = shapes.length === 1 ? context.known.get(shapes[0]) : undefined;
  const holder = packageValueOf(known);
  const member =
    name === undefined
      ? holder && choosePackageMember(site, holder, key)
      : known && known.kind !== "closure" && memberOfKnown(site, known, name);
  if (member) return member;
  if (name !== undefined && shapes.length > 1 && shapes.every((shape) => shape.kind === "function"))
    return dispatchOnKnown(site, object, (_, narrowed, part) => getMember(part, narrowed, key));

  if (isFollowed(object.type)) {
    if (shapes.length === 0)
      return name !== undefined && name in Number.prototype
        ? builtInMember(site, "Number", name)
        : (expectPrimitive(site, object), VOID);
    if (name === "length" && shapes.some(isList)) {
      const length = knownLength(site, object);
      return length === undefined ? builder.length(object) : constant(length);
    }
    const special = readSpecial(site, object, key);
    if (special) return special;
    const isData = (shape: Shape): boolean =>
      shape.kind === "record" || (isList(shape) && (name === undefined || isIndex(name)));
    if (shapes.some(isData)) return builder.load(object, keepComputed(site, object, key));
    const isPlain =
      name !== undefined &&
      shapes.every((shape) => isList(shape) && (site.loaded || !shape.unusual));
    if (name === ITERATOR && shapes.every(isList)) return builtInMember(site, "Array", "values");
    if (isPlain && !(name in []) && !(name in new Int8Array())) return { ...VOID, type: MISSING };
    if (
      isPlain &&
      shapes.every((shape) => shape.kind === "array" && !(shape.unusual && shape.slots.size === 0))
    )
      return builtInMember(site, "Array", name);
  }
  const { parts, keys } = memberParts(key);
  const counts =
    name === "length" ||
    name === "size" ||
    name === "byteLength" ||
    name === "byteOffset" ||
    name === "BYTES_PER_ELEMENT";
  // Through its buffer, other code can write to a typed array.
  const effect =
    name === "buffer"
      ? "mutates"
      : counts && !shapes.some((shape) => shape.kind === "opaque")
        ? "inspects"
        : "pure";
  const label = name === undefined ? "this element access" : `\`.${name}\``;
  return foreign(
    site,
    {
      label,
      parts: ["", ...parts],
      effect,
      tight: true,
      type: counts ? NUMBER : undefined,
      isTypeTest: counts && name !== "size",
    },
    [object, ...keys],
  );
}

const builtInMember = (site: Site, owner: string, name: string): Operand =>
  name === "constructor"
    ? knownValue(site, { kind: "builtIn", spelling: owner })
    : knownValue(site, { kind: "builtIn", spelling: `${owner}.prototype.${name}` });

export function knownLength({ context }: Site, { type }: Operand): number | undefined {
  const lengths = new Set(type.shapes.map((shape) => context.heap.lengthOf(shape)));
  return lengths.size === 1 ? [...lengths][0] : undefined;
}

/** A read that is not simply that of a field with this key. */
function readSpecial(site: Site, object: Operand, key: Operand): Operand | undefined {
  const { shapes } = object.type;
  const name = keyOf(key);
  if (shapes.some((shape) => shape.standsFor === "closure")) {
    if (
      name === undefined ||
      !shapes.every((shape) => shape.standsFor === "closure") ||
      name in Function.prototype ||
      name === "prototype"
    )
      site.refuse("this property of a closure cannot be read", "Pass the value separately.");
    return site.builder.load(object, ownKey(name));
  }
  const viaAccessor = accessLiteral(site, object, name, undefined);
  if (viaAccessor) return viaAccessor;
  const narrowed = name === undefined ? undefined : addNarrowedField(site, object, name);
  if (mayBeOpaqueAccessor(object, name)) return runAccessor(site, object, key);
  if (narrowed) return castTo(site, site.builder.load(object, key), narrowed);
  if (name === undefined) return (expectFieldsOnly(site, object, key), undefined);
  const viaClass = accessInstance(site, object, name, undefined);
  if (viaClass) return viaClass;
  if (!shapes.every((shape) => shape.kind === "record" && !shape.slots.has(name))) return undefined;
  if (name in Object.prototype) return builtInMember(site, "Object", name);
  if (shapes.some((shape) => shape.slots.has(UNDECLARED))) {
    const { parts, keys } = memberParts(key);
    return foreign(
      site,
      { label: `\`.${name}\``, parts: ["", ...parts], effect: "pure", tight: true },
      [object, ...keys],
    );
  }
  return (guardAgainstUndeclared(site, object, name), undefined);
}

/** A read or, with `value`, a write that is passed through, since it may run unknown code. */
function runAccessor(
  site: Site,
  object: Operand,
  key: Operand,
  value?: Operand,
  effect: ForeignEffect = "unknown",
): Operand {
  const { parts, keys } = memberParts(key);
  const passage = value
    ? {
        label: "this assignment",
        parts: ["", ...parts.slice(0, -1), `${parts.at(-1)} = `, ""],
        type: VOID.type,
      }
    : { label: "this accessor", parts: ["", ...parts], readOnly: [true] };
  const args = [object, ...keys, ...(value ? [value] : [])];
  return foreign(site, { ...passage, effect, tight: true }, args);
}

export function putMember(site: Site, object: Operand, key: Operand, value: Operand): void {
  const { builder, context } = site;
  const { shapes } = object.type;
  const name = keyOf(key);
  if (shapes.length === 0)
    return void (
      isNothing(object.type) || throwTypeError(site, "Cannot set properties of undefined")
    );
  if (!shapes.every((shape) => isContainer(shape) && shape.kind !== "map")) {
    const known = shapes.length === 1 ? context.known.get(shapes[0]) : undefined;
    const holder = packageValueOf(known);
    const isMark = holder !== undefined && name !== undefined && value.kind === "constant";
    if (
      isMark &&
      Object.is(ownValue(holder, name), value.value) &&
      typeof value.value === "boolean"
    )
      return;
    if (known?.kind === "class" && !known.loaded && name !== undefined)
      staticMember(site, known, name);
    return void runAccessor(site, object, key, value, isMark ? "mutates" : "unknown");
  }
  if (name === ITERATOR)
    site.refuse(
      "an iterator method cannot be assigned",
      "Declare it in a class or an object literal.",
    );
  for (const shape of shapes) context.heap.loosen(shape);
  if (shapes.some((shape) => shape.standsFor === "closure")) {
    if (
      name === undefined ||
      name === "prototype" ||
      !shapes.every((shape) => shape.standsFor === "closure")
    )
      site.refuse(
        "this property of a closure cannot be written",
        "Keep the function and the value in a record.",
      );
    for (const shape of shapes) context.heap.write(shape, ownKey(name), value.type);
    return builder.store(object, ownKey(name), value);
  }
  if (accessLiteral(site, object, name, value)) return;
  if (mayBeOpaqueAccessor(object, name)) return void runAccessor(site, object, key, value);
  if (name === undefined) expectFieldsOnly(site, object, key);
  for (const shape of name === undefined ? shapes : [])
    if (shape.kind === "record" && !shape.keys) {
      shape.keys = { type: STRING };
      context.heap.invalidate();
    }
  if (name === "length" && shapes.every(isList)) {
    for (const shape of shapes) context.heap.shrink(shape);
    return void builder.add({ op: "resize" }, [object, value]);
  }
  if (name !== undefined && !isIndex(name) && shapes.every(isList))
    site.refuse(
      "an array cannot be given named properties",
      "Keep the array and the value in a record.",
    );
  if (name !== undefined && accessInstance(site, object, name, value)) return;
  for (const shape of shapes) {
    context.heap.write(shape, name, value.type);
    if (emptyArraysIn(context).has(shape) && !site.instance.origin) context.heap.shrink(shape);
  }
  builder.store(object, keepComputed(site, object, key), value);
}

/** A closure's record holds what it captures too, so its properties get keys of their own. */
const ownKey = (name: string): string => `$own_${name}`;

export const loadAt = (site: Site, list: Operand, index: number): Operand =>
  getMember(site, list, constant(index));

/** A read or, with `value`, a write that goes through an accessor of an object literal. */
export function accessLiteral(
  site: Site,
  object: Operand,
  name: string | undefined,
  value: Operand | undefined,
): Operand | undefined {
  const { shapes } = object.type;
  if (
    !shapes.some(
      (shape) =>
        shape.standsFor === "literal" &&
        (name === undefined || accessorsOf(shape, name).length > 0),
    )
  )
    return undefined;
  const key = accessorKey(value ? "set" : "get", name ?? "");
  if (name === undefined || !shapes.every((shape) => shape.slots.has(key)))
    site.refuse(
      "it cannot be told whether this goes through an accessor of an object literal",
      "Use a class, or a method.",
    );
  return callValue(site, site.builder.load(object, key), object, plain(value ? [value] : []));
}
