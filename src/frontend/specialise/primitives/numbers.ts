// Walks the numbers inside a value by its type. Rules and nested derivatives work on flat lists.
import { typeAt } from "../../../ir/builder.js";
import { constant, derivedName, VOID, ZERO } from "../../../ir/ir.js";
import type { Operand, Value } from "../../../ir/ir.js";
import { holdsNumbers, isIntegerArray, isList, isNothing, isOnly } from "../../../ir/types.js";
import { mayBe, NOTHING, NUMBER, Primitive, typeOfShape, without } from "../../../ir/types.js";
import type { Shape, Type } from "../../../ir/types.js";
import type { Site } from "../state/site.js";
import { hidesResults } from "./untyped-values.js";

const MAX_DEPTH = 10;

/** What becomes of a value: a copy, its shadow, itself with other numbers, or nothing. */
type Form = "copy" | "shadow" | "inPlace" | "none";

export const numberListType = (site: Site, key: string): Type =>
  typeOfShape(site.shape(key, { kind: "array", rest: { type: NUMBER } }));

export const newNumberList = (site: Site, key: string, name: string): Value =>
  site.builder.value({ op: "array" }, [], numberListType(site, key), derivedName(name));

export function newRecord(
  site: Site,
  key: string,
  fields: ReadonlyMap<string, Operand>,
  like?: Shape,
): Value {
  const { context, builder } = site;
  const node = like && context.classes.get(like);
  const shape = site.shape(key, { kind: "record", standsFor: node && "instance" });
  for (const [name, value] of fields) {
    if (!shape.slots.has(name)) shape.slots.set(name, { type: NOTHING });
    context.heap.write(shape, name, value.type);
  }
  if (!node)
    return builder.value(
      { op: "record", keys: [...fields.keys()] },
      [...fields.values()],
      typeOfShape(shape),
    );
  context.classes.set(shape, node);
  const instance = builder.value({ op: "allocate" }, [], typeOfShape(shape));
  for (const [name, value] of fields) builder.store(instance, name, value);
  return instance;
}

const isTuple = (shape: Shape): boolean =>
  shape.kind === "array" &&
  isNothing(shape.rest.type) &&
  [...shape.slots.values()].some((slot) => !isOnly(slot.type, Primitive.number));

/** Replaces each number of `value`, in the order in which they are counted. `key` names the new shapes. */
export function mapNumbers(
  site: Site,
  key: string,
  value: Operand,
  form: Form,
  replace: (number: Operand) => Operand,
  depth = 0,
): Operand {
  const { builder, context } = site;
  const { type } = value;
  const { shapes } = type;
  const inner = (part: Operand, name: string): Operand =>
    mapNumbers(site, `${key}.${name}`, part, form, replace, depth + 1);
  if (!holdsNumbers(type) || shapes.some((shape) => shape.standsFor === "closure")) {
    if (
      form === "copy" &&
      shapes.length === 1 &&
      isIntegerArray(shapes[0]) &&
      type.primitives === 0
    )
      return builder.value({ op: "slice" }, [value], type);
    return form === "shadow" ? VOID : value;
  }
  if (shapes.length > 0 && mayBe(type, Primitive.number)) {
    const as = (part: Type, name: string): Operand[] => [
      inner(builder.value({ op: "compute", operator: "cast" }, [value], part), name),
    ];
    return builder.branch(
      builder.isNumber(value),
      () => as(NUMBER, "number"),
      () => as(without(type, Primitive.number), "object"),
    )[0];
  }
  if (mayBe(type, ~(Primitive.number | Primitive.missing))) {
    const isNumber = mayBe(type, Primitive.number);
    const present = (): Operand =>
      builder.value(
        { op: "compute", operator: "cast" },
        [value],
        isNumber ? NUMBER : { primitives: 0, shapes },
      );
    const test = builder.compute(
      "===",
      builder.compute("typeof", value),
      constant(isNumber ? "number" : "object"),
    );
    const exists = isNumber
      ? test
      : builder.branch(
          test,
          () => [builder.compute("truthy", value)],
          () => [constant(false)],
        )[0];
    return builder.branch(
      exists,
      () => [inner(present(), "present")],
      () => [form === "shadow" ? VOID : value],
    )[0];
  }
  if (shapes.length === 0) return replace(value);
  const areRecords = shapes.every((shape) => shape.kind === "record" && isNothing(shape.rest.type));
  if (
    depth > MAX_DEPTH ||
    !(areRecords || shapes.every(isList)) ||
    new Set(shapes.map((shape) => context.classes.get(shape))).size > 1
  )
    site.refuse(
      "only numbers, arrays and records of known fields can be passed here",
      "Convert the value first.",
    );

  const update = (at: Operand, name: string | undefined, old: Operand, part: Operand): void => {
    if (form !== "inPlace" || !mayBe(old.type, Primitive.number) || part === old) return;
    for (const shape of shapes) context.heap.write(shape, name, part.type);
    builder.store(value, at, part);
  };
  if (areRecords || shapes.every(isTuple)) {
    const fields = new Map<string, Operand>();
    for (const name of new Set(shapes.flatMap((shape) => [...shape.slots.keys()]))) {
      const at = constant(areRecords ? name : Number(name));
      const content = typeAt(type, name);
      const isOptional = shapes.some((shape) => shape.slots.get(name)?.optional ?? true);
      const old = builder.load(
        value,
        at,
        isOptional ? { ...content, primitives: content.primitives | Primitive.undefined } : content,
      );
      const part = inner(old, name);
      update(at, name, old, part);
      if (part !== VOID || !areRecords) fields.set(name, part);
    }
    if (form === "inPlace" || form === "none") return value;
    if (areRecords) return newRecord(site, key, fields, form === "copy" ? shapes[0] : undefined);
    const tuple = site.shape(key, {
      kind: "array",
      slots: new Map([...fields.keys()].map((name) => [name, { type: NOTHING }])),
    });
    for (const [name, part] of fields) context.heap.write(tuple, name, part.type);
    return builder.value({ op: "array" }, [...fields.values()], typeOfShape(tuple));
  }

  const length = builder.length(value);
  const typedArray = shapes.every((shape) => shape.kind === "typed")
    ? form === "copy"
      ? shapes[0].typedArray
      : "Float64Array"
    : undefined;
  const shape = site.shape(
    `${key} ${typedArray}`,
    typedArray ? { kind: "typed", typedArray, rest: { type: NUMBER } } : { kind: "array" },
  );
  const isNew = form === "copy" || form === "shadow";
  const made = isNew
    ? builder.value(
        { op: typedArray ? "allocate" : "array" },
        typedArray ? [length] : [],
        typeOfShape(shape),
      )
    : value;
  builder.count(ZERO, length, [], (index) => {
    const old = builder.load(value, index);
    const part = inner(old, "item");
    update(index, undefined, old, part);
    if (isNew) context.heap.write(shape, undefined, part.type);
    if (isNew)
      builder.add(
        { op: typedArray ? "store" : "append" },
        typedArray ? [made, index, part] : [made, part],
      );
    return [];
  });
  return made;
}

export function flatten(
  site: Site,
  key: string,
  values: readonly Operand[],
  name = "numbers",
): Value {
  if (values.some(({ type }) => hidesResults(type)))
    site.refuse(
      "a value of unknown type is passed or returned here, so its numbers cannot be found",
      "Give it a type with `as`.",
    );
  const list = newNumberList(site, key, name);
  for (const value of values)
    mapNumbers(
      site,
      key,
      value,
      "none",
      (number) => (site.builder.add({ op: "append" }, [list, number]), number),
    );
  return list;
}

/** Gives the numbers of `list` one after the other. */
export function reader(site: Site, key: string, list: Operand): () => Operand {
  const { builder } = site;
  const cursor = newRecord(site, key, new Map([["value", ZERO]]));
  cursor.name = derivedName("at");
  return () => {
    const at = builder.load(cursor, "value");
    builder.store(cursor, "value", builder.compute("+", at, 1));
    return builder.load(list, at, NUMBER);
  };
}

/** Values in the form of `like`, with the numbers of `list`. */
export function unflatten(
  site: Site,
  key: string,
  list: Operand,
  like: readonly Operand[],
  form: Form,
): Operand[] {
  const next = reader(site, `${key} cursor`, list);
  return like.map((value, k) => mapNumbers(site, `${key} ${k}`, value, form, next));
}

export const copyOf = (site: Site, key: string, value: Operand): Operand =>
  mapNumbers(site, key, value, "copy", (number) => number);
export const zerosOf = (site: Site, key: string, value: Operand): Operand =>
  mapNumbers(site, key, value, "shadow", () => ZERO);
