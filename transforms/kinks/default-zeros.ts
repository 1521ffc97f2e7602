// `x || 0` is meant for an `x` that is missing, but it also replaces a 0 that has a derivative.
//
//   x || 0   →   at 0 it has the slope of x
import { numberOf } from "../../src/ir/ir.js";
import type { Fn, Instruction } from "../../src/ir/ir.js";
import { isOnly, Primitive } from "../../src/ir/types.js";
import { Cloner, definitions, walk, withoutCasts } from "../../src/ir/walk.js";
import { attachModels } from "./models.js";
import type { IsActive, Model } from "./models.js";

/** Returns whether it changed anything. */
export function keepDefaultedZeros(fn: Fn, isActive: IsActive): boolean {
  const defined = definitions(fn.block);
  const models = new Map<Instruction, Model>();
  walk(fn.block, (it) => {
    if (it.op !== "if" || it.results.length !== 1) return;
    const [[result], [kept, otherwise]] = [it.results, it.blocks];
    const test = defined.get(it.args[0]);
    const tested = test?.op === "compute" && test.operator === "truthy" && test.args[0];
    const isKept = withoutCasts(kept.yields[0], defined) === tested;
    if (!tested || !isKept || numberOf(otherwise.yields[0]) !== 0 || kept.body.length > 1) return;
    if (!isOnly(result.type, Primitive.number) || !isActive(result)) return;
    models.set(it, (builder, value) => {
      const isZero = builder.compute("===", tested, 0);
      return builder.choose(isZero, new Cloner().block(kept), { body: [], yields: [value] })[0];
    });
  });
  attachModels(fn, models);
  return models.size > 0;
}
