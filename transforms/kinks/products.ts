// Products as they are spread over several instructions: `-(a * b) / c` has the factors `a` and `b`.
import type { Builder } from "../../src/ir/builder.js";
import { numberOf } from "../../src/ir/ir.js";
import type { Instruction, Operand } from "../../src/ir/ir.js";
import { computes } from "./models.js";

type Definitions = Pick<ReadonlyMap<Operand, Instruction>, "get">;

/** How many operations are looked through. */
const DEPTH = 6;

/** The operands that `value` is the product of, each as often as it counts. */
function directFactors(value: Operand, definitions: Definitions): Operand[] | undefined {
  const it = definitions.get(value);
  if (computes(it, "*")) return it.args;
  if (computes(it, "/", "negate")) return [it.args[0]];
  // The model of a built-in has its value, but that of other arithmetic need not.
  if (computes(it, "withSlope") && definitions.get(it.args[0])?.op === "foreign")
    return [it.args[1]];
  const exponent = computes(it, "**", "Math.pow") ? numberOf(it.args[1]) : undefined;
  return exponent === 2 || exponent === 3 ? new Array(exponent).fill(it!.args[0]) : undefined;
}

export function factorsOf(value: Operand, definitions: Definitions, depth = DEPTH): Operand[] {
  const parts = depth > 0 ? directFactors(value, definitions) : undefined;
  return parts?.flatMap((part) => factorsOf(part, definitions, depth - 1)) ?? [value];
}

/** Emits `value` again, with other factors in place of some. */
export function replaceFactors(
  builder: Builder,
  value: Operand,
  replacements: ReadonlyMap<Operand, Operand>,
  definitions: Definitions,
  depth = DEPTH,
): Operand {
  const it = definitions.get(value);
  const isAffected = factorsOf(value, definitions, depth).some((part) => replacements.has(part));
  if (replacements.has(value) || it?.op !== "compute" || !isAffected)
    return replacements.get(value) ?? value;
  const args = it.args.map((arg, k) =>
    k === 1 && it.operator === "/"
      ? arg
      : replaceFactors(builder, arg, replacements, definitions, depth - 1),
  );
  return it.operator === "withSlope" ? args[1] : builder.compute(it.operator, ...args);
}
