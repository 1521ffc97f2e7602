// What the passes on kinks share. Each leaves every value as it is, and gives some the derivatives of a model.
import { Builder } from "../../src/ir/builder.js";
import type { Block, Fn, Instruction, InstructionOf, Operand } from "../../src/ir/ir.js";
import { isOneOf } from "../../src/ir/operators.js";
import type { Operator } from "../../src/ir/operators.js";
import { isOnly, Primitive } from "../../src/ir/types.js";

export type Compute = InstructionOf<"compute">;

export type IsActive = (value: Operand) => boolean;

/** Emits a model of `value`. */
export type Model = (builder: Builder, value: Operand) => Operand;

/** Whether `it` applies one of these operators to numbers. */
export const computes = <O extends Operator>(
  it: Instruction | undefined,
  ...operators: O[]
): it is Compute & { readonly operator: O } =>
  it?.op === "compute" &&
  isOneOf(it.operator, operators) &&
  it.args.every(({ type }) => isOnly(type, Primitive.number));

/** Gives the result of each of these instructions its model, by way of `operator`. */
export function attachModels(
  fn: Fn,
  models: ReadonlyMap<Instruction, Model>,
  operator: "withSlope" | "withCurvature" = "withSlope",
): void {
  const visit = (block: Block): void => {
    const builder = new Builder();
    for (const it of block.body) {
      it.blocks.forEach(visit);
      const model = models.get(it);
      if (!model) {
        builder.body.push(it);
        continue;
      }
      const value = { ...it.results[0], name: undefined };
      builder.body.push({ ...it, results: [value] });
      builder.at = it.at;
      builder.add({ op: "compute", operator }, [value, model(builder, value)], it.results);
    }
    block.body = builder.body;
  };
  if (models.size > 0) visit(fn.block);
}
