// `Map` and `Set`. A map's values are memory like any other, and its keys carry no derivative. A set
// that differentiated code makes is a map from each item to itself.
import { constant, VOID } from "../../../ir/ir.js";
import type { ForeignEffect, Operand } from "../../../ir/ir.js";
import { BOOLEAN, isList, join, joinAll, mayBe, NOTHING, Primitive } from "../../../ir/types.js";
import { typeOfShape, UNDEFINED } from "../../../ir/types.js";
import type { Type } from "../../../ir/types.js";
import { ITERATOR } from "../../syntax/nodes.js";
import { callPrelude } from "../descent/calls.js";
import { foreign, makersOf } from "../primitives/foreign.js";
import { callOpaqueMethod } from "../primitives/opaque-calls.js";
import { isSpread } from "../state/site.js";
import type { Arguments, Site } from "../state/site.js";
import { viewOfMap } from "./iteration.js";

export function makeMap(
  site: Site,
  source: Operand | undefined,
  asSet: boolean,
): Operand | undefined {
  if (asSet && site.context.decisions.escaping.has(site.syntax)) return undefined;
  const shape = site.shape("map", {
    kind: "map",
    keys: { type: NOTHING },
    standsFor: asSet ? "set" : undefined,
  });
  if (asSet) makersOf(site.context).set(shape, site.syntax);
  const isFollowed = (it: Operand): boolean =>
    it.type.shapes.every((part) => isList(part) || part.kind === "map") &&
    !mayBe(it.type, Primitive.string | Primitive.null | Primitive.undefined);
  if (source && !isFollowed(source)) return undefined;
  const map = site.builder.value({ op: "allocate" }, [], typeOfShape(shape));
  if (source) callPrelude(site, asSet ? "addAll" : "setAll", [map, source]);
  return map;
}

export function isSet(site: Site, { type }: Operand): boolean {
  const count = type.shapes.filter((shape) => shape.standsFor === "set").length;
  if (count > 0 && count < type.shapes.length)
    site.refuse(
      "this is sometimes a `Set` and sometimes a `Map`",
      "Keep the two in separate variables.",
    );
  return count > 0;
}

export function callMapMethod(site: Site, map: Operand, name: string, args: Arguments): Operand {
  const { context, builder } = site;
  const { shapes } = map.type;
  const [key = VOID, value = VOID] = args.values;
  const native = (effect: ForeignEffect, type: Type, ...operands: Operand[]): Operand => {
    const parts = ["", ...(operands.length > 0 ? [`.${name}(`, " as never)"] : [`.${name}()`])];
    return foreign(
      site,
      {
        label: `\`.${name}()\``,
        parts,
        effect,
        type,
        tight: true,
        untyped: true,
        empties: name === "clear",
        comparesIdentity: true,
      },
      [map, ...operands],
    );
  };
  if (isSpread(args)) return callOpaqueMethod(site, map, constant(name), args, "mutates");
  if (/^(get|set|has|delete)$/.test(name))
    for (const shape of shapes) context.heap.grow(shape.keys!, key.type);
  if (
    /^(get|set|has|delete|add)$/.test(name) &&
    key.type.shapes.some((shape) => shape.standsFor === "closure")
  )
    site.refuse(
      "a closure cannot be the key of a `Map` or an item of a `Set`",
      "Keep closures in an array.",
    );
  switch (name) {
    case "get":
      return builder.load(
        map,
        key,
        join(joinAll(shapes.map((shape) => shape.rest.type)), UNDEFINED),
      );
    case "set":
      for (const shape of shapes) context.heap.write(shape, undefined, value.type);
      builder.store(map, key, value);
      return map;
    case "add":
      return (callPrelude(site, "addItem", [map, key]), map);
    case "has":
      return native("inspects", BOOLEAN, key);
    case "delete":
      return native("reshapes", BOOLEAN, key);
    case "clear":
      return native("reshapes", UNDEFINED);
    case "keys":
    case "values":
    case "entries":
      return viewOfMap(site, map, name);
    case ITERATOR:
      return callPrelude(site, "iteratorOf", [
        viewOfMap(site, map, isSet(site, map) ? "values" : "entries"),
      ]);
    case "forEach":
      return callPrelude(site, "mapForEach", [map, ...args.values]);
  }
  return callOpaqueMethod(site, map, constant(name), args, "mutates");
}
