// The results of operators that are known without running them.
import { constant } from "./ir.js";
import type { Value } from "./ir.js";
import { OPERATORS } from "./operators.js";
import type { Operator } from "./operators.js";

const EVALUATE: Partial<Record<Operator, (a: number, b: number) => number | boolean>> = {
  "int.add": (a, b) => a + b,
  "int.sub": (a, b) => a - b,
  "int.mul": (a, b) => a * b,
  "int.div": (a, b) => Math.trunc(a / b),
  "int.eq": (a, b) => a === b,
  "int.ne": (a, b) => a !== b,
  "int.lt": (a, b) => a < b,
  "int.le": (a, b) => a <= b,
  "int.below": (a, b) => (a < 0 === b < 0 ? a < b : b < 0),
  "int.toReal": (a) => a,
  "int.alike": (a) => a,
  "int.toAddress": (a) => a | 0,
  "flag.not": (a) => !a,
};

/** The constant that leaves the other operand as it is, and the one that is the result itself. */
const SPECIAL: Partial<Record<Operator, { neutral: number; absorbing?: number }>> = {
  "int.add": { neutral: 0 },
  "int.mul": { neutral: 1, absorbing: 0 },
  "address.add": { neutral: 0 },
  "flag.and": { neutral: 1, absorbing: 0 },
  "flag.or": { neutral: 0, absorbing: 1 },
};

export function fold(operator: Operator, args: readonly Value[]): Value | undefined {
  const evaluate = EVALUATE[operator];
  if (evaluate && args.every((arg) => arg.constant !== undefined)) {
    const result = Number(evaluate(args[0].constant!, args[1]?.constant ?? 0)) + 0;
    if (Number.isSafeInteger(result)) return constant(OPERATORS[operator].to, result);
  }
  const special = SPECIAL[operator];
  if (!special) return undefined;
  for (const [k, arg] of args.entries()) {
    if (arg.constant === special.neutral) return args[1 - k];
    if (arg.constant !== undefined && arg.constant === special.absorbing) return arg;
  }
  return undefined;
}
