import { BOOLEAN, isNothing, isOnly, join, mayBe, NOTHING, NUMBER } from "./types.js";
import { Primitive, primitive, STRING, without } from "./types.js";
import type { Type } from "./types.js";

// prettier-ignore
export const MATH_FUNCTIONS = [
  "abs", "acos", "acosh", "asin", "asinh", "atan", "atan2", "atanh", "cbrt", "ceil", "clz32", "cos",
  "cosh", "exp", "expm1", "f16round", "floor", "fround", "hypot", "imul", "log", "log10", "log1p",
  "log2", "max", "min", "pow", "round", "sign", "sin", "sinh", "sqrt", "tan", "tanh", "trunc",
] as const;

export const ARITHMETIC = ["+", "-", "*", "/", "%", "**"] as const;
export const BITWISE = ["&", "|", "^", "<<", ">>", ">>>"] as const;
export const EQUALITIES = ["===", "!==", "==", "!="] as const;
export const COMPARISONS = ["<", "<=", ">", ">=", ...EQUALITIES] as const;

export type MathOperator = `Math.${(typeof MATH_FUNCTIONS)[number]}`;
export type BinaryOperator = (typeof ARITHMETIC | typeof BITWISE | typeof COMPARISONS)[number];

export type Operator =
  | MathOperator
  | BinaryOperator
  | "negate"
  | "toNumber"
  | "~"
  | "!"
  | "truthy"
  | "nullish"
  | "typeof"
  | "select" // (condition, a, b), both already evaluated
  | "cast" // its operand, under the result's type
  | "times" // a product in which zero wins over NaN and infinity
  | "stopGradient"
  | "withSlope" // (value, model): the first's value with the second's derivative
  | "withCurvature" // the same, but in the adjoint that comes next the slope is still the first's
  | "position"; // (index, length, fallback): where `slice` and its kin start or end for that index

export const isOneOf = (operator: string, group: readonly string[]): boolean =>
  group.includes(operator);

const TESTS = [...COMPARISONS, "!", "truthy", "nullish"];

export function resultType(operator: Operator, operands: readonly Type[]): Type {
  if (isOneOf(operator, TESTS)) return BOOLEAN;
  if (operator === "typeof") return STRING;
  if (operator === "select") return join(operands[1], operands[2]);
  if (operator === "cast" || operator === "stopGradient") return operands[0];
  if (operands.some((type) => mayBe(type, Primitive.bigint)) && operator !== "toNumber")
    if (!operands.some((type) => mayBe(type, Primitive.string))) return primitive(Primitive.bigint);
  return operator === "+" ? sumType(operands) : NUMBER;
}

function sumType(operands: readonly Type[]): Type {
  if (operands.some(isNothing)) return NOTHING;
  const present = operands.map((type) => without(type, Primitive.undefined | Primitive.null));
  if (present.some((type) => mayBe(type, Primitive.string) && isOnly(type, Primitive.string)))
    return STRING;
  // What may be a number or an object is the number here, by some test that came before.
  const mayJoinText = (type: Type): boolean =>
    mayBe(type, Primitive.string) ||
    (!mayBe(type, Primitive.number) && type.shapes.some((shape) => shape.kind !== "opaque"));
  return present.some(mayJoinText) ? join(NUMBER, STRING) : NUMBER;
}
