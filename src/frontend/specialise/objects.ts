// Making arrays, records and closures.
import { constant } from "../../ir/ir.js";
import type { Code, Operand } from "../../ir/ir.js";
import { isNothing, isOnly, joinAll, mayBeNumber, NOTHING, NULLISH } from "../../ir/types.js";
import { Primitive, STRING, typeOfShape } from "../../ir/types.js";
import type { Shape } from "../../ir/types.js";
import { accessorKey, isAccessorKey } from "../syntax.js";
import { callValue, plain } from "./calls.js";
import { canBeReal, makeRealClosure } from "./excerpts.js";
import { RecordMaker } from "./spread.js";
import type { Site } from "./world.js";

/** A literal this short may be a tuple, whose entries keep their own types. */
const TUPLE_LENGTH = 8;

/** The field that tells closures, and instances, apart. */
export const TAG = "$kind";

export function makeArray(site: Site, items: Operand[], key = "array"): Operand {
  const shape = site.shape(key, { kind: "array" });
  const isNumeric = items.every(({ type }) => isOnly(type, Primitive.number | NULLISH));
  const hasGaps =
    isNumeric &&
    items.some(({ type }) => !isNothing(type) && isOnly(type, NULLISH)) &&
    items.some(({ type }) => mayBeNumber(type));
  if (hasGaps) site.world.write(shape, undefined, joinAll(items.map(({ type }) => type)));
  items.forEach((item, k) => {
    if (items.length <= TUPLE_LENGTH && !shape.slots.has(String(k)))
      shape.slots.set(String(k), { type: NOTHING });
    site.world.write(shape, String(k), item.type);
  });
  return site.builder.value({ op: "array" }, items, typeOfShape(shape));
}

export function makeRecord(
  site: Site,
  shape: Shape,
  fields: Map<string, Operand>,
  base?: Operand,
): Operand {
  const tag = site.world.tags.get(shape);
  if (tag) fields.set(TAG, constant(tag));
  for (const [key, value] of fields) {
    if (!shape.slots.has(key)) shape.slots.set(key, { type: NOTHING });
    site.world.write(shape, key, value.type);
  }
  const keys = [...(base ? [undefined] : []), ...fields.keys()];
  return site.builder.value(
    { op: "record", keys },
    [...(base ? [base] : []), ...fields.values()],
    typeOfShape(shape),
  );
}

export function makeClosure(site: Site, code: Code, captured: Operand[]): Operand {
  const { world } = site;
  const { catalogue } = world;
  const because = catalogue.refused.get(code) ?? catalogue.opaque.get(code.syntax);
  if (canBeReal(world, code) && (because || world.real.has(site.syntax)))
    return makeRealClosure(site, code, captured, because);
  for (const diagnostic of because ?? [])
    world.refusals.push({ instance: site.instance, diagnostic });
  const closure = makeStandIn(site, code, captured);
  if (canBeReal(world, code)) world.makers.set(closure.type.shapes[0], site.syntax);
  return closure;
}

/** The record that stands for a closure. */
export function makeStandIn(site: Site, code: Code, captured: Operand[]): Operand {
  const shape = site.shape("closure", { kind: "record", standsFor: "closure" });
  site.world.known.set(shape, { kind: "closure", code });
  return makeRecord(site, shape, new Map(captureKeys(code).map((key, k) => [key, captured[k]])));
}

export const captureKeys = (code: Code): string[] =>
  code.captures.map((name, k) => (code.captures.indexOf(name) === k ? name : `${name}$${k}`));

export function makeInstance(site: Site, shape: Shape): Operand {
  const instance = site.builder.value({ op: "allocate" }, [], typeOfShape(shape));
  const tag = site.world.tags.get(shape);
  if (tag && !shape.prototypeOf) {
    site.world.write(shape, TAG, STRING);
    site.builder.store(instance, TAG, constant(tag));
  }
  return instance;
}

export const accessorsOf = (shape: Shape, name: string): string[] =>
  (["get", "set"] as const)
    .map((kind) => accessorKey(kind, name))
    .filter((key) => shape.slots.has(key));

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

/** An object literal; an `undefined` key spreads its operand. */
export function makeObject(
  site: Site,
  keys: readonly (string | undefined)[],
  args: Operand[],
): Operand {
  const standsFor = keys.some((key) => key !== undefined && isAccessorKey(key))
    ? "literal"
    : undefined;
  const record = new RecordMaker(site, site.shape("object", { kind: "record", standsFor }));
  keys.forEach((key, k) =>
    key === undefined ? record.spread(args[k], [], k) : record.set(key, args[k]),
  );
  return record.finish();
}

export function omitKeys(site: Site, keys: readonly string[], source: Operand): Operand {
  const record = new RecordMaker(site, site.shape("object", { kind: "record" }));
  record.spread(source, keys, -1);
  return record.finish();
}
