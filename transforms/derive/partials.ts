import type { Builder } from "../../src/ir/builder.js";
import { derivedName, newValue } from "../../src/ir/ir.js";
import type { InstructionOf, Operand } from "../../src/ir/ir.js";
import { cloneProgram } from "../../src/ir/walk.js";

/** Calls the user's `@partialsOf` rule, which gives one partial derivative per input. */
export function partialsOf(
  builder: Builder,
  { rule, inputs, args }: InstructionOf<"partials">,
): Operand[] {
  const partials = rule.block.yields.map(({ type }) => newValue(type, derivedName("partial")));
  builder.add({ op: "call", callee: cloneProgram(rule) }, args.slice(1 + inputs), partials);
  return partials;
}
