// Reads the length of a parameter before the loops, where nothing changes it. The weight of a mean's
// terms is then known in time to reverse each pass on the spot, which is what lets passes share lanes.
//
//   for (…) sum += …; return sum / data.length   →   n = data.length; for (…) sum += …; return sum / n
import { Effects } from "../../src/analysis/effects.js";
import type { Fn, Instruction, Value } from "../../src/ir/ir.js";
import { mayBe, Primitive } from "../../src/ir/types.js";

export function readLengthsEarly(root: Fn): void {
  const effects = new Effects(root);
  const { params, block } = root;
  const isSteady = (it: Instruction): boolean =>
    it.op === "length" &&
    params.includes(it.args[0] as Value) &&
    !mayBe(it.args[0].type, Primitive.undefined | Primitive.null) &&
    !effects.reads(it).some((region) => effects.writtenAnywhere.has(region));
  block.body = [...block.body.filter(isSteady), ...block.body.filter((it) => !isSteady(it))];
}
