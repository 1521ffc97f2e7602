// Spells the instructions that make, read and write objects, with the casts that TypeScript needs
// where the source relied on narrowing.
import { typeAt } from "../ir/builder.js";
import { isConstant, keyOf, numberOf, sameOperand } from "../ir/ir.js";
import type { Instruction, InstructionOf, Operand } from "../ir/ir.js";
import { isIdentifierName, memberText, propertyText, quote } from "../ir/spelling.js";
import {
  isList,
  isMixed,
  isNothing,
  isOnly,
  joinAll,
  mayBe,
  NULLISH,
  Primitive,
  slotsAt,
  typeOfShape,
  without,
} from "../ir/types.js";
import type { Shape, Slot, Type } from "../ir/types.js";
import type { Speller } from "./expressions.js";
import { asElement, itemsOf, shadowType } from "./types.js";

/** `object`, known here to have one of the shapes that `fits` accepts. */
function receiver(
  speller: Speller,
  object: Operand,
  fits: (shape: Shape) => boolean,
  writes = false,
): string {
  const shapes = object.type.shapes.filter(fits);
  if (writes && shapes.some((shape) => shape.readonly ?? shape.unusual) && shapes.every(isList)) {
    const items = speller.type(joinAll(shapes.map(itemsOf)));
    const isWritable =
      shapes.every((shape) => !shape.readonly && shape.slots.size > 0) && items === "number";
    if (!isWritable) return `(${speller.operand(object)} as unknown as ${asElement(items)}[])`;
  }
  return speller.as(object, { primitives: 0, shapes });
}

/** An array-like that the user calls an array's methods on. */
function listWithMethods(speller: Speller, list: Operand, writes = false): string {
  return receiver(
    speller,
    list,
    isList,
    writes || list.type.shapes.some((shape) => shape.twinOf && shape.unusual),
  );
}

const isMap = ({ type }: Operand): boolean =>
  type.shapes.length > 0 && type.shapes.every((shape) => shape.kind === "map");

interface Place {
  readonly text: string;
  /** TypeScript's type for it includes `undefined`, though the code list's may not. */
  readonly isUnsure: boolean;
}

function place(speller: Speller, object: Operand, key: Operand, writes: boolean): Place {
  const { noUncheckedIndexedAccess } = speller.setting;
  const name = keyOf(key);
  const { shapes } = object.type;
  const isIndex =
    name === undefined ? !mayBe(key.type, Primitive.string) : !Number.isNaN(Number(name));
  const hasPlace = (shape: Shape): boolean =>
    isList(shape)
      ? isIndex
      : shape.kind === "record" && (shape.slots.has(name!) || !isNothing(shape.rest.type));
  const having = shapes.filter(hasPlace);
  const slots = having.flatMap(
    (shape) => (shape.twinOf?.declared ? shape.twinOf : shape).slots.get(name!) ?? [],
  );
  const isUnsure =
    slots.some((slot) => slot.optional) ||
    (shapes.some((shape) => shape.twinOf) &&
      mayBe(typeAt(object.type, name), Primitive.undefined)) ||
    having.some((shape) => hasWiderItems(shape, name));
  const indexes = having.some(
    (shape) => isList(shape) || !shape.slots.has(name!) || !isNothing(shape.rest.type),
  );
  const isBeyondTuple = (shape: Shape): boolean =>
    shape.kind === "array" &&
    name !== undefined &&
    shape.slots.size > 0 &&
    !shape.slots.has(name) &&
    isNothing(shape.rest.type);
  const isLoose =
    having.length === 0 ||
    having.some(isBeyondTuple) ||
    (name === undefined && shapes.some((shape) => !hasPlace(shape) && shape.kind !== "opaque")) ||
    slots.some((slot) => slot.hidden || (writes && slot.readonly));
  // `noPropertyAccessFromIndexSignature` allows a dot only before a field that the type lists.
  const spellKey =
    isLoose || (indexes && !isIndex) ? (text: string) => `[${quote(text)}]` : memberText;
  const selector =
    key.kind === "constant" && typeof key.value === "string"
      ? spellKey(key.value)
      : `[${keyText(speller, key)}]`;
  const isTwinsEntry = having.every((shape) => shape.twinOf && shape.slots.has(name!));
  if (!isLoose)
    return {
      text: receiver(speller, object, hasPlace, writes && !isTwinsEntry) + selector,
      isUnsure: isUnsure || (indexes && noUncheckedIndexedAccess),
    };
  const content = speller.type(contentAt(object, name));
  return {
    text: `(${speller.operand(object)} as unknown as Record<string, ${content}>)${selector}`,
    isUnsure: noUncheckedIndexedAccess || content.endsWith("| undefined"),
  };
}

/** A computed key that has turned out to name an undeclared field keeps the type that it had. */
function contentAt({ type }: Operand, key: string | undefined): Type {
  const content = typeAt(type, key);
  return isNothing(without(content, Primitive.missing)) ? typeAt(type, undefined) : content;
}

/** Whether it is a twin whose declared type has `undefined` where the original holds no number. */
const hasWiderItems = ({ twinOf }: Shape, key: string | undefined): boolean =>
  twinOf?.declared !== undefined &&
  slotsAt(twinOf, key).some(({ type }) => mayBe(type, ~(Primitive.number | Primitive.missing)));

function keyText(speller: Speller, key: Operand): string {
  if (isOnly(key.type, Primitive.number | Primitive.string)) return speller.operand(key);
  return mayBe(key.type, Primitive.string)
    ? `(${speller.operand(key)} as string)`
    : speller.number(key);
}

/** `value`, on its way into `object`. */
function content(
  speller: Speller,
  object: Operand,
  key: string | undefined,
  value: Operand,
): string {
  const { shapes } = object.type;
  if (shapes.every((shape) => shape.kind === "typed")) return speller.number(value);
  const slotOf = (shape: Shape): Slot =>
    (key === undefined ? undefined : shape.slots.get(key)) ?? shape.rest;
  const outside = shapes.find((shape) => slotOf(shape.twinOf ?? shape).declared);
  const declared = outside && slotOf(outside.twinOf ?? outside).declared!();
  if (!declared || (outside.twinOf && isOnly(value.type, Primitive.number)))
    return speller.as(value, contentAt(object, key));
  return speller.asDeclared(value, outside.twinOf ? shadowType(declared) : declared);
}

const bounds = (speller: Speller, args: Operand[]): string[] =>
  args.map((arg) =>
    isOnly(arg.type, Primitive.number | NULLISH) ? speller.operand(arg) : speller.number(arg),
  );

export function spellMemory(speller: Speller, it: Instruction): string {
  const [object, ...rest] = it.args;
  const [result] = it.results;
  // A copy may be given kinds of item that the original lacks.
  const kindsIn = ({ type }: Operand): string => {
    const items = without(typeAt(type, undefined), Primitive.missing);
    return `${items.primitives} ${items.shapes.length > 0}`;
  };
  const widened = (copy: string): string =>
    kindsIn(result) !== kindsIn(object) ||
    object.type.shapes.some((shape) => hasWiderItems(shape, undefined))
      ? `(${copy} as ${speller.type(result.type)})`
      : copy;
  switch (it.op) {
    case "array":
      return `[${it.args.map((item, k) => speller.as(item, typeAt(result.type, String(k)))).join(", ")}]`;
    case "record":
      return spellRecord(speller, it);
    case "allocate":
      return spellAllocation(speller, result.type, object);
    case "load":
      return spellLoad(speller, it);
    case "length":
      return `${receiver(speller, object, isList)}.length`;
    case "slice":
      return widened(
        `${listWithMethods(speller, object)}.slice(${bounds(speller, rest).join(", ")})`,
      );
    case "view":
      return `${receiver(speller, object, (shape) => shape.kind === "typed")}.subarray(${bounds(speller, rest).join(", ")})`;
    case "convert": {
      const { typedArray } = result.type.shapes[0];
      const list = receiver(speller, object, isList);
      if (!typedArray) return widened(`Array.from(${list})`);
      // An untyped package may convert anything, if only in a branch that never runs.
      const holdsNumbers = isOnly(typeAt(object.type, undefined), Primitive.number);
      return `new ${typedArray}(${list}${holdsNumbers ? "" : " as unknown as number[]"})`;
    }
    default:
      throw new Error(`"${it.op}" cannot be emitted as an expression`);
  }
}

function spellRecord(
  speller: Speller,
  { keys, args, results: [result] }: InstructionOf<"record">,
): string {
  const fields = keys.map((key, k) => {
    if (key === undefined) return `...${speller.operand(args[k])}`;
    const value = speller.as(args[k], typeAt(result.type, key));
    const isShorthand = value === key && isIdentifierName(key) && !/^(true|false|null)$/.test(key);
    return isShorthand ? key : `${propertyText(key)}: ${value}`;
  });
  return `({ ${fields.join(", ")} })`;
}

function spellAllocation(speller: Speller, type: Type, length: Operand | undefined): string {
  const [shape] = type.shapes;
  const text = speller.type(typeOfShape(shape));
  if (shape.kind === "typed") return `new ${shape.typedArray}(${speller.number(length!)})`;
  if (shape.kind === "array")
    return `new Array<${speller.type(itemsOf(shape))}>(${speller.number(length!)})`;
  if (shape.kind === "map")
    return `new Map<${speller.type(shape.keys!.type)}, ${speller.type(shape.rest.type)}>()`;
  return shape.prototypeOf
    ? `(Object.create(${shape.prototypeOf}.prototype) as ${text})`
    : `({} as ${text})`;
}

function mapCall(
  speller: Speller,
  map: Operand,
  method: string,
  key: Operand,
  value?: string,
): string {
  const { keys } = map.type.shapes[0];
  const keyArgument = keys!.declared
    ? speller.asDeclared(key, keys!.declared())
    : speller.as(key, keys!.type);
  return `${receiver(speller, map, (shape) => shape.kind === "map")}.${method}(${keyArgument}${value === undefined ? "" : `, ${value}`})`;
}

function spellLoad(
  speller: Speller,
  { args: [object, key], results: [result], orZero }: InstructionOf<"load">,
): string {
  const { text, isUnsure } = isMap(object)
    ? { text: mapCall(speller, object, "get", key), isUnsure: true }
    : place(speller, object, key, false);
  if (orZero) return `(${text} ?? 0)`;
  // The twin of an outside object has the user's type, whose parts can be wider than those in use.
  if (
    object.type.shapes.some((shape) => shape.twinOf?.declared) &&
    result.type.shapes.some((shape) => !shape.twinOf?.declared)
  )
    return `(${text} as unknown as ${speller.type(result.type)})`;
  if (isOnly(result.type, Primitive.number) && mayHoldObject(object, key))
    return castToNumber(text);
  return isUnsure && !mayBe(result.type, Primitive.undefined) ? `${text}!` : text;
}

/** From an assignment, TypeScript may believe that the place holds an object. */
const castToNumber = (place: string): string => `(${place} as unknown as number)`;

/** By TypeScript's type, which for the twin of an outside object is the user's. */
function mayHoldObject({ type }: Operand, key: Operand): boolean {
  const shapes = type.shapes.map((shape) => (shape.twinOf?.declared ? shape.twinOf : shape));
  return isMixed(typeAt({ primitives: 0, shapes }, keyOf(key)));
}

/** The statement for an instruction that writes to an object. */
export function spellWrite(speller: Speller, it: Instruction): string {
  const [object, first, ...rest] = it.args;
  const list = (): string => listWithMethods(speller, object, true);
  switch (it.op) {
    case "store":
      return spellStore(speller, object, first, rest[0]);
    case "accumulate":
      return spellAccumulation(speller, it);
    case "touch":
      if (!isMap(object)) return `${place(speller, object, first, true).text} ??= 0;`;
      return `if (!${mapCall(speller, object, "has", first)}) ${mapCall(speller, object, "set", first, "0")};`;
    case "append":
      return `${list()}.push(${content(speller, object, undefined, first)});`;
    case "removeLast":
      return `${list()}.pop();`;
    case "resize":
      return `${list()}.length = ${speller.number(first)};`;
    case "fill": {
      const length = speller.plan.definitions.get(rest[1]);
      const isWhole =
        isConstant(rest[0], 0) &&
        length?.op === "length" &&
        length.args[0] === object &&
        speller.plan.expressionFor(rest[1]);
      return `${list()}.fill(${[content(speller, object, undefined, first), ...(isWhole ? [] : bounds(speller, rest))].join(", ")});`;
    }
    default: {
      const offset = numberOf(rest[0]) === 0 ? "" : `, ${speller.operand(rest[0])}`;
      return `${receiver(speller, object, (shape) => shape.kind === "typed")}.set(${receiver(speller, first, isList)}${offset});`;
    }
  }
}

function spellStore(speller: Speller, object: Operand, key: Operand, value: Operand): string {
  const stored = content(speller, object, keyOf(key), value);
  if (isMap(object)) return `${mapCall(speller, object, "set", key, stored)};`;
  const { text, isUnsure } = place(speller, object, key, true);
  const update = speller.plan.expressionFor(value);
  const old =
    update?.op === "compute" && isCompound(update)
      ? speller.plan.expressionFor(update.args[0])
      : undefined;
  if (
    update?.op !== "compute" ||
    old?.op !== "load" ||
    old.orZero ||
    mayHoldObject(object, key) ||
    old.args[0] !== object ||
    !sameOperand(old.args[1], key) ||
    stored !== speller.operand(value)
  )
    return `${text} = ${stored};`;
  return `${text}${isUnsure ? "!" : ""} ${update.operator}= ${speller.number(update.args[1])};`;
}

/** Whether `a = a ∘ b` can be written `a ∘= b`. */
export const isCompound = (it: InstructionOf<"compute">): boolean =>
  /^([-+*/%&|^]|\*\*|<<|>>>?)$/.test(it.operator) &&
  it.args.every((arg) => isOnly(arg.type, Primitive.number));

function spellAccumulation(
  speller: Speller,
  { args: [twin, key, amount], mayMiss }: InstructionOf<"accumulate">,
): string {
  const negated = speller.plan.expressionFor(amount);
  const isMinus = negated?.op === "compute" && negated.operator === "negate";
  const [sign, size] = isMinus
    ? ["-", speller.number(negated.args[0])]
    : ["+", speller.number(amount)];
  const guard = mayMiss && amount.kind === "value" ? `if (${size} !== 0) ` : "";
  const asNumber = (text: string, isUnsure: boolean): string =>
    mayHoldObject(twin, key) ? castToNumber(text) : `${text}${isUnsure ? "!" : ""}`;
  if (isMap(twin))
    return `${guard}${mapCall(speller, twin, "set", key, `${asNumber(mapCall(speller, twin, "get", key), true)} ${sign} ${size}`)};`;
  const { text, isUnsure } = place(speller, twin, key, true);
  return `${guard}${asNumber(text, isUnsure)} ${sign}= ${size};`;
}
