// `Map`: its values are memory like any other, and its keys carry no derivative.
import { constant, VOID } from "../../ir/ir.js";
import type { Operand } from "../../ir/ir.js";
import { capitalise } from "../../ir/spelling.js";
import { BOOLEAN, join, joinAll, NOTHING, typeOfShape, UNDEFINED } from "../../ir/types.js";
import { callMethodAsItIs, callPrelude, isSpread, preludeFunction } from "./calls.js";
import type { Arguments } from "./calls.js";
import { iterate } from "./access.js";
import { foreign } from "./foreign.js";
import type { Site } from "./world.js";

export function makeMap(site: Site, entries: Operand | undefined): Operand {
  const shape = site.shape("map", { kind: "map", keys: { type: NOTHING } });
  const map = site.builder.value({ op: "allocate" }, [], typeOfShape(shape));
  if (entries) callPrelude(site, "setAll", [map, iterate(site, entries)]);
  return map;
}

export function callMapMethod(site: Site, map: Operand, name: string, args: Arguments): Operand {
  const { world, builder } = site;
  const { shapes } = map.type;
  const [key = VOID, value = VOID] = args.values;
  if (isSpread(args)) return callMethodAsItIs(site, map, constant(name), args, "mutates");
  if (["get", "set", "has", "delete"].includes(name))
    for (const shape of shapes) world.grow(shape.keys!, key.type);
  switch (name) {
    case "get":
      return builder.load(
        map,
        key,
        join(joinAll(shapes.map((shape) => shape.rest.type)), UNDEFINED),
      );
    case "set":
      for (const shape of shapes) world.write(shape, undefined, value.type);
      builder.store(map, key, value);
      return map;
    case "has":
    case "delete": {
      const passage = {
        label: `\`.${name}()\``,
        parts: ["", `.${name}(`, ")"],
        tight: true,
        untyped: true,
        type: BOOLEAN,
      };
      return foreign(site, { ...passage, effect: name === "has" ? "inspects" : "reshapes" }, [
        map,
        key,
      ]);
    }
    case "clear":
      return foreign(
        site,
        {
          label: "`.clear()`",
          parts: ["", ".clear()"],
          effect: "reshapes",
          tight: true,
          untyped: true,
          type: UNDEFINED,
        },
        [map],
      );
    case "keys": {
      const list = site.shape("keys", { kind: "array" });
      const keys = joinAll(shapes.map((shape) => shape.keys!.type));
      world.write(list, undefined, keys);
      const passage = {
        label: "the keys of a Map",
        parts: ["Array.from(", ".keys())"],
        tight: true,
        untyped: true,
        type: typeOfShape(list),
      };
      return foreign(site, { ...passage, effect: "listsKeys" }, [map]);
    }
  }
  if (preludeFunction(site, `map${capitalise(name)}`))
    return callPrelude(site, `map${capitalise(name)}`, [map, ...args.values]);
  return callMethodAsItIs(site, map, constant(name), args, "mutates");
}
