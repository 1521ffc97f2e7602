// Arguments that always hold the same numbers: tuples and records of them, to any depth.
import type { Builder } from "../../src/ir/builder.js";
import { constant, derivedName } from "../../src/ir/ir.js";
import type { Operand, Value } from "../../src/ir/ir.js";
import { capitalise, memberText, quote } from "../../src/ir/spelling.js";
import { runtimeValue } from "../../src/ir/symbols.js";
import { isNothing, isOnly, mayBe, mayBeNumber, Primitive, without } from "../../src/ir/types.js";
import type { Shape, Type } from "../../src/ir/types.js";

/** How many numbers a value of this type always has; `Infinity` where that varies. */
export function countNumbers(type: Type, within: readonly Shape[] = []): number {
  const [shape, ...others] = type.shapes;
  if (!shape) return !mayBeNumber(type) ? 0 : isOnly(type, Primitive.number) ? 1 : Infinity;
  const slots = [...shape.slots.values()];
  const isFixed =
    others.length === 0 &&
    !within.includes(shape) &&
    !mayBe(type, ~Primitive.missing) &&
    (shape.kind === "array" || shape.kind === "record") &&
    isNothing(shape.rest.type) &&
    slots.length > 0 &&
    !slots.some((slot) => slot.optional || slot.hidden);
  return isFixed
    ? slots.reduce((count, slot) => count + countNumbers(slot.type, [...within, shape]), 0)
    : Infinity;
}

/** Loads a value's numbers in `unpack`, and builds an equal value from them in `pack`. */
export function rebuild(
  value: Value,
  name: string,
  unpack: Builder,
  pack: Builder,
): { numbers: Value[]; copy: Operand } {
  const [shape] = value.type.shapes;
  if (!shape) return { numbers: mayBeNumber(value.type) ? [value] : [], copy: value };
  const isTuple = shape.kind === "array";
  const parts = [...shape.slots].map(([key, { type }]) => {
    const text = name + capitalise(key.replace(/[^\p{ID_Continue}]/gu, ""));
    const place = constant(isTuple ? Number(key) : key);
    const part = unpack.load(value, place, without(type, Primitive.missing), { text });
    return rebuild(part, text, unpack, pack);
  });
  return {
    numbers: parts.flatMap(({ numbers }) => numbers),
    copy: pack.value(
      isTuple ? { op: "array" } : { op: "record", keys: [...shape.slots.keys()] },
      parts.map(({ copy }) => copy),
      value.type,
      derivedName(name),
    ),
  };
}

interface Part {
  readonly expression: string;
  readonly isTuple: boolean;
  readonly keys: string;
}

function partsOf(expression: string, { shapes: [shape] }: Type): Part[] {
  if (!shape) return [];
  const isTuple = shape.kind === "array";
  return [
    { expression, isTuple, keys: [...shape.slots.keys()].map(quote).join(", ") },
    ...[...shape.slots].flatMap(([key, { type }]) =>
      partsOf(expression + (isTuple ? `[${key}]` : memberText(key)), type),
    ),
  ];
}

/**
 * Tests for what an argument's type does not fix, and its columns depend on: that each record has
 * just its declared keys, in their order, and that no object occurs twice.
 */
export function layoutTests(argument: string, type: Type): string[] {
  return partsOf(argument, type).flatMap(({ expression, isTuple, keys }, k, parts) => [
    ...(isTuple ? [] : [`${runtimeValue("hasKeys")}(${expression}, [${keys}])`]),
    ...parts
      .slice(1, k)
      .filter((other) => other.keys === keys)
      .map((other) => `!Object.is(${other.expression}, ${expression})`),
  ]);
}
