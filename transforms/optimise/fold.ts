// Operators whose result is known without running them. Nothing here changes a single bit of it.
import { constant, isConstant, numberOf, UNSET } from "../../src/ir/ir.js";
import type { Constant, Instruction, InstructionOf, Operand } from "../../src/ir/ir.js";
import { BOOLEAN, isOnly, join, Primitive } from "../../src/ir/types.js";

type Definitions = (operand: Operand) => Instruction | undefined;

const ON_NUMBERS: Record<string, ((a: number, b: number) => number | boolean) | undefined> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  negate: (a) => -a,
  "Math.ceil": Math.ceil,
  "Math.floor": Math.floor,
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
};

export const isBoolean = ({ type }: Operand): boolean => join(BOOLEAN, type) === BOOLEAN;
const isNumber = ({ type }: Operand): boolean => isOnly(type, Primitive.number);

export function fold(it: InstructionOf<"compute">, definitionOf: Definitions): Operand | undefined {
  const { operator, args } = it;
  const [a, b] = args;
  if (operator === "select" && a.kind === "constant") return args[a.value ? 1 : 2];
  if (operator === "select") return b === args[2] ? b : undefined;
  if (args.some((arg) => arg.kind === "unset")) return UNSET;
  if (operator === "cast")
    return join(it.results[0].type, a.type) === it.results[0].type ? a : undefined;
  if (operator === "truthy" && isBoolean(a)) return a;
  if (args.every((arg) => arg.kind === "constant")) return foldConstants(operator, args);
  const inner = definitionOf(a);
  if (
    (operator === "!" || operator === "negate") &&
    inner?.op === "compute" &&
    inner.operator === operator
  )
    return (operator === "!" ? isBoolean : isNumber)(inner.args[0]) ? inner.args[0] : undefined;
  // A derivative's own arithmetic never sees `undefined`, which the user's may turn into NaN.
  const isExact = (operand: Operand): boolean =>
    operand.type.primitives === Primitive.number && operand.type.shapes.length === 0;
  if (operator === "toNumber" && isExact(a)) return a;
  if ((operator === "*" || operator === "times") && isConstant(a, 1) && isExact(b)) return b;
  const isIdentity = ["*", "times", "/", "**"].includes(operator)
    ? isConstant(b, 1)
    : operator === "-" && isConstant(b, 0);
  return isIdentity && isExact(a) ? a : undefined;
}

function foldConstants(operator: string, args: Constant[]): Operand | undefined {
  const [a, b] = args.map((arg) => arg.value);
  if (operator === "!" || operator === "truthy")
    return constant(Boolean(a) === (operator === "truthy"));
  if (operator === "nullish") return constant(a === null || a === undefined);
  if (operator === "===" || operator === "!==") return constant((a === b) === (operator === "==="));
  if ((operator === "==" || operator === "!=") && typeof a === typeof b)
    return constant((a === b) === (operator === "=="));
  if (args.some((arg) => numberOf(arg) === undefined)) return undefined;
  const result = ON_NUMBERS[operator]?.(a as number, b as number);
  // `2 * Math.PI` and `1 - 0.1` read better as they were written.
  const isPlain =
    operator === "negate"
      ? !args[0].name && !args[0].spelling
      : args.every((arg) => Number.isInteger(arg.value));
  return typeof result === "boolean" || (result !== undefined && isPlain)
    ? constant(result)
    : undefined;
}
