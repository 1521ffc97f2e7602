// Products as they are spread over several instructions: `-(a * b) / c` has the factors `a` and `b`.
import type { Builder } from "../../src/ir/builder.js";
import { numberOf } from "../../src/ir/ir.js";
import type { Instruction, Operand } from "../../src/ir/ir.js";
import { computes } from "./models.js";

export type Definitions = ReadonlyMap<Operand, Instruction>;

/** How many operations are looked through. */
const DEPTH = 6;

/** The operands of `it` that are factors of its result, each as often as it counts. */
function directFactors(it: Instruction | undefined): Operand[] | undefined {
  if (computes(it, "*")) return it.args;
  if (computes(it, "/", "negate")) return [it.args[0]];
  if (computes(it, "withSlope")) return [it.args[1]];
  const exponent = computes(it, "**", "Math.pow") ? numberOf(it.args[1]) : undefined;
  return exponent === 2 || exponent === 3 ? new Array(exponent).fill(it!.args[0]) : undefined;
}

export function factorsOf(value: Operand, definitions: Definitions, depth = DEPTH): Operand[] {
  const parts = depth > 0 ? directFactors(definitions.get(value)) : undefined;
  return parts?.flatMap((part) => factorsOf(part, definitions, depth - 1)) ?? [value];
}

/** Emits `value` again, with `replacement` for `factor`. */
export function replaceFactor(
  builder: Builder,
  value: Operand,
  factor: Operand,
  replacement: Operand,
  definitions: Definitions,
  depth = DEPTH,
): Operand {
  if (value === factor) return replacement;
  const it = definitions.get(value);
  if (it?.op !== "compute" || !factorsOf(value, definitions, depth).includes(factor)) return value;
  const args = it.args.map((arg, k) =>
    k === 1 && it.operator === "/"
      ? arg
      : replaceFactor(builder, arg, factor, replacement, definitions, depth - 1),
  );
  return it.operator === "withSlope" ? args[1] : builder.compute(it.operator, ...args);
}
