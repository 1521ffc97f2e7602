// Making arrays, records and closures.
import { constant } from "../../ir/ir.js";
import type { Code, Operand } from "../../ir/ir.js";
import {
  isNothing,
  mayBe,
  NOTHING,
  NULLISH,
  Primitive,
  STRING,
  typeOfShape,
  without,
} from "../../ir/types.js";
import type { Shape } from "../../ir/types.js";
import { foreign } from "./foreign.js";
import { castTo } from "./operators.js";
import type { Site } from "./world.js";

/** A literal this short may be a tuple, whose entries keep their own types. */
const TUPLE_LENGTH = 8;

/** The field that tells closures, and instances, apart. */
export const TAG = "$kind";

export function makeArray(site: Site, items: Operand[], key = "array"): Operand {
  const shape = site.shape(key, { kind: "array" });
  items.forEach((item, k) => {
    if (items.length <= TUPLE_LENGTH && !shape.slots.has(String(k)))
      shape.slots.set(String(k), { type: NOTHING });
    site.world.write(shape, String(k), item.type);
  });
  return site.builder.value({ op: "array" }, items, typeOfShape(shape));
}

function makeRecord(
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

/** An object literal; an `undefined` key spreads its operand. */
export function makeObject(
  site: Site,
  keys: readonly (string | undefined)[],
  args: Operand[],
): Operand {
  const fields = new Map<string, Operand>();
  keys.forEach((key, k) =>
    key === undefined ? spreadInto(site, fields, args[k]) : fields.set(key, args[k]),
  );
  // An object from outside may have more fields than its type lists, and in another order.
  const keepsRest =
    keys.length > 0 &&
    keys[0] === undefined &&
    args[0].type.shapes.some((shape) => shape.origin !== "local");
  return makeRecord(
    site,
    site.shape("object", { kind: "record" }),
    fields,
    keepsRest ? args[0] : undefined,
  );
}

export function omitKeys(site: Site, keys: readonly string[], source: Operand): Operand {
  const fields = new Map<string, Operand>();
  spreadInto(site, fields, source);
  for (const key of keys) fields.delete(key);
  return makeRecord(site, site.shape("object", { kind: "record" }), fields);
}

/** The keys that a record of this type may have, provided that they are all known. */
export function knownKeys(site: Site, source: Operand): string[] {
  const { shapes } = source.type;
  if (shapes.some((shape) => shape.kind !== "record" || !isNothing(shape.rest.type)))
    site.refuse("only an object with known fields can be spread", "Copy the entries in a loop.");
  return [...new Set(shapes.flatMap((shape) => [...shape.slots.keys()]))].filter(
    (key) => key !== TAG && !key.startsWith("#"),
  );
}

function spreadInto(site: Site, fields: Map<string, Operand>, source: Operand): void {
  const { builder } = site;
  const { shapes } = source.type;
  const mayBeEmpty = mayBe(source.type, ~Primitive.missing);
  for (const key of knownKeys(site, source)) {
    const earlier = fields.get(key);
    const isOptional = shapes.some((shape) => shape.slots.get(key)?.optional ?? true);
    const read = (): Operand[] => [
      builder.load(castTo(site, source, without(source.type, ~0)), key),
    ];
    const keep = (): Operand[] => [earlier ?? constant(undefined)];
    const ifListed = (): Operand[] => {
      if (!isOptional || !earlier) return read();
      const object = castTo(site, source, without(source.type, NULLISH));
      const has = foreign(
        site,
        {
          label: "`in`",
          parts: ["", " in ", ""],
          effect: "inspects",
          type: constant(true).type,
          untyped: true,
        },
        [constant(key), object],
      );
      return builder.branch(has, read, keep);
    };
    fields.set(
      key,
      (mayBeEmpty
        ? builder.branch(builder.compute("truthy", source), ifListed, keep)
        : ifListed())[0],
    );
  }
}
