// Asking for the keys of an object, and removing them.
import { Refusal } from "../../../diagnostics.js";
import { constant, keyOf } from "../../../ir/ir.js";
import type { Operand } from "../../../ir/ir.js";
import { BOOLEAN, isContainer, isList, isNothing, mayBe, Primitive } from "../../../ir/types.js";
import { STRING, typeOfShape } from "../../../ir/types.js";
import type { Shape } from "../../../ir/types.js";
import { ITERATOR } from "../../syntax/nodes.js";
import { findMember, hasPrivateNames } from "../state/classes.js";
import { perAttempt } from "../state/context.js";
import { packageValueOf } from "../state/known.js";
import type { Site } from "../state/site.js";
import { accessorsOf, makeArray } from "./allocate.js";
import { tagsIn } from "./dispatch.js";
import { foreign, inspect, letEscape, memberParts } from "./foreign.js";

export const ITERATOR_KEY: Operand = { ...constant(ITERATOR), spelling: "Symbol.iterator" };

/** The keys of a stand-in are not those of the real object. */
function expectRealKeys(site: Site, shape: Shape): void {
  const { context, builder } = site;
  const owner = context.classes.get(shape);
  const isFaithful =
    owner &&
    !tagsIn(context).has(shape) &&
    !hasPrivateNames(context, owner) &&
    owner.prototype &&
    shape.origin === "local";
  if (!shape.standsFor || shape.prototypeOf || isFaithful) return;
  const refusal = letEscape(context, typeOfShape(shape), builder.at);
  if (refusal) throw new Refusal(refusal);
}

/** `key in object` or, with `isOwn`, `object.hasOwnProperty(key)`. */
export function hasKey(site: Site, object: Operand, key: Operand, isOwn: boolean): Operand {
  const { context } = site;
  const name = keyOf(key);
  const answers = object.type.shapes.map((shape): boolean | undefined => {
    const holder = packageValueOf(context.known.get(shape));
    if (name === undefined) return undefined;
    if (holder) return isOwn ? Object.hasOwn(holder, name) : name in holder;
    if (isList(shape))
      return /^\d|^length$/.test(name) || name in [] || name in new Int8Array() || shape.unusual
        ? undefined
        : false;
    if (shape.kind !== "record" || name in Object.prototype) return undefined;
    if (
      !isOwn &&
      (findMember(context, context.classes.get(shape), name) ?? accessorsOf(shape, name).length > 0)
    )
      return true;
    const slot = shape.slots.get(name);
    if (slot) return slot.optional || shape.standsFor ? undefined : true;
    return shape.origin === "local" &&
      !shape.prototypeOf &&
      isNothing(shape.rest.type) &&
      !extendedIn(context).has(shape) &&
      !context.classes.get(shape)?.node
      ? false
      : undefined;
  });
  if (answers.length > 0 && answers.every((it) => it !== undefined && it === answers[0]))
    return constant(answers[0]);
  for (const shape of object.type.shapes) expectRealKeys(site, shape);
  return inspect(
    site,
    "`in`",
    isOwn ? ["Object.hasOwn(", " as object, ", ")"] : ["", " in (", " as object)"],
    isOwn ? [object, key] : [key, object],
  );
}

export function keysOf(site: Site, object: Operand): Operand {
  const { shapes } = object.type;
  const holder =
    shapes.length === 1 ? packageValueOf(site.context.known.get(shapes[0])) : undefined;
  if (holder) return makeArray(site, Object.keys(holder).map(constant));
  for (const shape of shapes) expectRealKeys(site, shape);
  site.context.heap.list(shapes);
  const isObject =
    shapes.length > 0 && shapes.every(isContainer) && !mayBe(object.type, ~Primitive.missing);
  const type = typeOfShape(site.shape("keys", { kind: "array", rest: { type: STRING } }));
  return foreign(
    site,
    {
      label: "`Object.keys`",
      parts: ["Object.keys(", isObject ? ")" : " as object)"],
      effect: shapes.some((shape) => shape.keys) ? "listsKeys" : "inspects",
      type,
      untyped: true,
    },
    [object],
  );
}

/** The records that are spread from outside objects, and so have fields that no type lists. */
export const extendedIn = perAttempt(() => new Set<Shape>());

export function deleteKey(site: Site, object: Operand, key: Operand): Operand {
  const { parts, keys } = memberParts(key);
  for (const shape of object.type.shapes) site.context.heap.remove(shape, keyOf(key));
  return foreign(
    site,
    {
      label: "`delete`",
      parts: ["delete ", ...parts],
      effect: "reshapes",
      type: BOOLEAN,
      tight: true,
    },
    [object, ...keys],
  );
}
