// JavaScript would turn `[x]` into a number by way of text, and lose its derivative. Where types
// cannot rule that out, generated code throws instead.
//
//   y = v * 2   →   if (typeof v !== "number") checkPrimitives([v]); y = v * 2
import type { Activity } from "../../src/analysis/activity.js";
import { numberPlaces } from "../../src/analysis/flow.js";
import { Builder, typeAt } from "../../src/ir/builder.js";
import type { Block, Instruction, Operand } from "../../src/ir/ir.js";
import { ARITHMETIC, isOneOf } from "../../src/ir/operators.js";
import { runtimeCode } from "../../src/ir/runtime-calls.js";
import { runtimeValue } from "../../src/ir/symbols.js";
import { isContainer } from "../../src/ir/types.js";
import type { Type } from "../../src/ir/types.js";
import { functionsFrom } from "../../src/ir/walk.js";

export function guardCoercions({ root, varied, useful }: Activity): void {
  const builder = new Builder();
  const check = runtimeValue("checkPrimitives");
  const holdsDerivatives = (type: Type): boolean =>
    type.shapes.some(isContainer) && numberPlaces(type).some((place) => varied.has(place));
  const isUsefulTyped = ({ type }: Operand): boolean =>
    type.shapes.every((shape) => shape.kind === "typed") &&
    numberPlaces(type).some((place) => useful.has(place));

  const coercedBy = (it: Instruction): Operand[] => {
    if (it.op === "store" || it.op === "fill")
      return isUsefulTyped(it.args[0]) ? [it.args[it.op === "store" ? 2 : 1]] : [];
    if (it.op !== "compute" || !useful.has(it.results[0])) return [];
    const { operator, args } = it;
    const isNumeric = isOneOf(operator, [...ARITHMETIC, "negate", "toNumber"]);
    return isNumeric || operator.startsWith("Math.") ? args : [];
  };

  const guard = (it: Instruction): void => {
    for (const operand of new Set(coercedBy(it)))
      if (holdsDerivatives(operand.type))
        builder.branch(
          builder.isNumber(operand),
          () => [],
          () => (runtimeCode(builder, `${check}([#])`, [operand]), []),
        );
    if (it.op !== "convert" && it.op !== "copy") return;
    const [target, source] = it.op === "copy" ? it.args : [it.results[0], it.args[0]];
    if (isUsefulTyped(target) && holdsDerivatives(typeAt(source.type, undefined)))
      runtimeCode(builder, `${check}(#)`, [source]);
  };

  const visit = (block: Block): void => {
    block.body = builder.block(() => {
      for (const it of block.body) {
        it.blocks.forEach(visit);
        builder.at = it.at;
        guard(it);
        builder.body.push(it);
      }
      return [];
    }).body;
  };
  for (const fn of functionsFrom(root)) visit(fn.block);
}
