// Reading and writing members, and iterating.
import { ts } from "ts-morph";
import { constant, keyOf, UNSET, VOID } from "../../ir/ir.js";
import type { Operand } from "../../ir/ir.js";
import { isIdentifierName } from "../../ir/spelling.js";
import {
  isContainer,
  isList,
  isNothing,
  mayBe,
  NULLISH,
  NUMBER,
  Primitive,
  without,
} from "../../ir/types.js";
import type { Shape, Type } from "../../ir/types.js";
import { callPrelude } from "./calls.js";
import { accessInstance } from "./classes.js";
import { foreign, throwTypeError } from "./foreign.js";
import { castTo } from "./operators.js";
import { memberOfKnown } from "./references.js";
import type { Site } from "./world.js";

const isIndex = (key: string): boolean => /^(-?\d+(\.\d+)?|NaN|undefined)$/.test(key);
const isFollowed = (type: Type): boolean =>
  type.shapes.every(isContainer) && !mayBe(type, Primitive.string);

/** `object.key` or `object[key]` for passed-through code; the key is an operand only in the latter. */
export function memberParts(key: Operand): { parts: string[]; keys: Operand[] } {
  const name = keyOf(key);
  return name !== undefined && isIdentifierName(name)
    ? { parts: [`.${name}`], keys: [] }
    : { parts: ["[", "]"], keys: [key] };
}

export function getMember(site: Site, object: Operand, key: Operand): Operand {
  const { builder, world } = site;
  const { shapes } = object.type;
  const name = keyOf(key);
  if (isNothing(object.type) || isNothing(key.type)) return UNSET;
  if (isNothing(without(object.type, NULLISH)))
    return throwTypeError(site, "Cannot read properties of undefined");
  const known = shapes.length === 1 ? world.known.get(shapes[0]) : undefined;
  const member =
    known && known.kind !== "closure" && name !== undefined && memberOfKnown(site, known, name);
  if (member) return member;

  if (isFollowed(object.type)) {
    if (shapes.length === 0) return VOID;
    if (name === "length" && shapes.some(isList)) return builder.length(object);
    if (shapes.some((shape) => shape.standsFor === "closure" && !shape.slots.has(name ?? "")))
      site.refuse("a closure's own properties cannot be read", "Pass the value separately.");
    const viaClass = name !== undefined && accessInstance(site, object, name, undefined);
    if (viaClass) return viaClass;
    const isData = (shape: Shape): boolean =>
      shape.kind === "record" || (isList(shape) && (name === undefined || isIndex(name)));
    if (shapes.some(isData)) return builder.load(object, key);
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
    { label, parts: ["", ...parts], effect, tight: true, type: counts ? NUMBER : undefined },
    [object, ...keys],
  );
}

export function putMember(site: Site, object: Operand, key: Operand, value: Operand): void {
  const { builder, world } = site;
  const { shapes } = object.type;
  const name = keyOf(key);
  if (shapes.length === 0)
    return void (
      isNothing(object.type) || throwTypeError(site, "Cannot set properties of undefined")
    );
  if (!shapes.every((shape) => isContainer(shape) && shape.kind !== "map")) {
    const { parts, keys } = memberParts(key);
    const target = ["", ...parts.slice(0, -1), `${parts.at(-1)} = `, ""];
    return void foreign(
      site,
      { label: "this assignment", parts: target, effect: "unknown", tight: true, type: VOID.type },
      [object, ...keys, value],
    );
  }
  if (name === "length" && shapes.every(isList))
    return void builder.add({ op: "resize" }, [object, value]);
  if (name !== undefined && !isIndex(name) && shapes.every(isList))
    site.refuse(
      "an array cannot be given named properties",
      "Keep the array and the value in a record.",
    );
  if (name !== undefined && accessInstance(site, object, name, value)) return;
  for (const shape of shapes) world.write(shape, name, value.type);
  builder.store(object, key, value);
}

const NATIVE_ITERABLE =
  /^(Readonly)?(Set|Map)$|^(Array|Set|Map|String|RegExpString)Iterator$|^String$/;

/** A list of the items, for `for…of`, spreading and patterns. */
export function iterate(site: Site, iterable: Operand): Operand {
  const { type } = iterable;
  const lists = type.shapes.filter(isList);
  if (lists.length > 0 && isFollowed(type))
    return castTo(site, iterable, {
      primitives: type.primitives & Primitive.missing,
      shapes: lists,
    });
  if (isFollowed(type) && type.shapes.length === 0)
    return isNothing(type) ? UNSET : throwTypeError(site, "The value is not iterable");
  if (type.shapes.length > 0 && type.shapes.every((shape) => shape.kind === "map"))
    return callPrelude(site, "mapEntries", [iterable]);

  const { checker } = site.world;
  const declared = checker.getApparentType(
    checker.getNonNullableType(checker.getTypeAtLocation(site.syntax)),
  );
  const isLoop = ts.isForOfStatement(site.syntax.parent);
  const isPattern =
    ts.isArrayBindingPattern(site.syntax) || ts.isArrayLiteralExpression(site.syntax);
  // Listing the items first is the same only if taking one has no effect and they come to an end.
  if (
    (isLoop || isPattern) &&
    !NATIVE_ITERABLE.test(declared.getSymbol()?.name ?? "") &&
    !declared.getNumberIndexType()
  )
    site.refuse(
      "only arrays, typed arrays, maps, sets and strings can be iterated",
      "Collect the items into an array first.",
    );
  const [item] = declared.getNumberIndexType()
    ? [declared.getNumberIndexType()]
    : checker.getTypeArguments(declared as ts.TypeReference);
  const effect = NATIVE_ITERABLE.test(declared.getSymbol()?.name ?? "") ? "pure" : "unknown";
  return foreign(
    site,
    {
      label: "this iteration",
      parts: ["Array.from(", ")"],
      effect,
      listOf: item ?? checker.getUnknownType(),
    },
    [iterable],
  );
}

export const loadAt = (site: Site, list: Operand, index: number): Operand =>
  getMember(site, list, constant(index));
