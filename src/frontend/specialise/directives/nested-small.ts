// A nested Jacobian of a few numbers, given singly or in tuples. It takes one pass with a direction for
// each, on variables: lists, and the twins that an outer adjoint gives them, would cost far more.
import { constant, derivedName, newValue, TRUE, FALSE } from "../../../ir/ir.js";
import type { Operand } from "../../../ir/ir.js";
import { capturedBy, outline } from "../../../ir/outline.js";
import { isNothing, isOnly, NUMBER, Primitive } from "../../../ir/types.js";
import type { Type } from "../../../ir/types.js";
import { makeArray } from "../primitives/allocate.js";
import { numberListType } from "../primitives/numbers.js";
import type { Site } from "../state/site.js";

const MAX_ENTRIES = 64;

const isNumber = (type: Type): boolean => !isNothing(type) && isOnly(type, Primitive.number);

/** How many numbers a value of this type is likely to hold. A tuple's length is tested at run time. */
function sizeOf(type: Type): number {
  if (isNumber(type)) return 1;
  const size = type.shapes[0]?.slots.size;
  const areTuples = type.shapes.every(
    ({ kind, slots, rest }) =>
      kind === "array" &&
      isNothing(rest.type) &&
      slots.size === size &&
      [...slots].every(([key, slot]) => Number(key) < size && isNumber(slot.type)),
  );
  return type.primitives === 0 && areTuples && size > 0 ? size : Infinity;
}

const countOf = (values: readonly Operand[]): number =>
  values.reduce((count, { type }) => count + sizeOf(type), 0);

const numbersOf = ({ builder }: Site, value: Operand, { type } = value): Operand[] =>
  isNumber(type)
    ? [value]
    : Array.from({ length: sizeOf(type) }, (_, k) => builder.load(value, constant(k), NUMBER));

/** The Jacobian of `call` at `inputs`, where it gave `value`. What is not small is left to `otherwise`. */
export function smallJacobian(
  site: Site,
  name: string,
  call: (inputs: Operand[]) => Operand,
  inputs: Operand[],
  value: Operand,
  otherwise: () => Operand,
): Operand {
  const { builder } = site;
  const [rows, columns] = [countOf([value]), countOf(inputs)];
  if (!(rows * columns <= MAX_ENTRIES)) return otherwise();

  const inOnePass = (): Operand => {
    const own = Array.from({ length: columns }, () => newValue(NUMBER, derivedName("x")));
    const block = builder.block(() => {
      const left = [...own];
      const copies = inputs.map(({ type }, k) =>
        isNumber(type)
          ? left.shift()!
          : makeArray(site, left.splice(0, sizeOf(type)), `input ${k}`),
      );
      return numbersOf(site, call(copies), value);
    });
    const captured = capturedBy([block], own);
    const entries = builder.value(
      { op: "derivative", mode: { columns }, of: outline(`${name}Small`, block, own, captured) },
      [...inputs.flatMap((input) => numbersOf(site, input)), ...captured],
      numberListType(site, "entries"),
      derivedName("entries"),
    );
    const rowAt = (row: number): Operand[] =>
      own.map((_, column) => builder.load(entries, constant(row * columns + column), NUMBER));
    const matrix = Array.from({ length: rows }, (_, row) =>
      makeArray(site, rowAt(row), "small row"),
    );
    return makeArray(site, matrix, "small matrix");
  };

  const fits = [...inputs, value]
    .filter(({ type }) => !isNumber(type))
    .map((tuple) => builder.compute("===", builder.length(tuple), sizeOf(tuple.type)))
    .reduce(
      (all: Operand, one) =>
        builder.branch(
          all,
          () => [one],
          () => [FALSE],
        )[0],
      TRUE,
    );
  return builder.branch(
    fits,
    () => [inOnePass()],
    () => [otherwise()],
  )[0];
}
