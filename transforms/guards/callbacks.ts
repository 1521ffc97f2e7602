// Unknown code can write to whatever exists outside the call, and the derivatives would not follow.
// Numbers with derivatives are watched: in a callback's own object while it runs, and in the inputs
// that the function only reads until it ends.
//
//   body.limit()   →   check = watchNumbers(…, body, { v: 0 }); body.limit(); check()
import type { Activity } from "../../src/analysis/activity.js";
import { callsUnknownCode, isUnknownCode } from "../../src/analysis/effects.js";
import { placesAt } from "../../src/analysis/flow.js";
import { Builder } from "../../src/ir/builder.js";
import { constant, derivedName } from "../../src/ir/ir.js";
import type { Block, Operand } from "../../src/ir/ir.js";
import { opaqueType, runtimeCode } from "../../src/ir/runtime-calls.js";
import { runtimeValue } from "../../src/ir/symbols.js";
import type { Type } from "../../src/ir/types.js";
import { functionsFrom } from "../../src/ir/walk.js";
import { placeOf } from "../../src/positions.js";
import { layoutOf } from "./layout.js";
import type { Input, Selection } from "./layout.js";

export function guardCallbacks(activity: Activity, inputs: readonly Input[]): void {
  const { root, flow } = activity;
  if (!callsUnknownCode(root)) return;
  const builder = new Builder();
  const isActive: Selection = (shape, key) =>
    (shape.kind === "record" && key === undefined ? [shape.rest] : placesAt(shape, key))
      .slice(0, 1)
      .some((slot) => activity.varied.has(slot) && activity.useful.has(slot));

  /** Emits the start of a watch, and returns what emits its end. */
  const watch = (
    what: string,
    type: Type,
    read: () => Operand,
    isSelected: Selection,
  ): (() => void) => {
    const layout = layoutOf(type, isSelected);
    if (!layout) return () => {};
    const message = `Code that adgen cannot read has changed numbers with derivatives in ${what}. Change them in the differentiated code, or leave them out with @wrt.`;
    const value = read();
    const text = `${runtimeValue("watchNumbers")}(#, #, ${layout})`;
    const check = runtimeCode(builder, text, [constant(message), value], {
      result: opaqueType("() => void"),
    });
    check.name = derivedName("checkUnchanged");
    return () => void runtimeCode(builder, "#()", [check], { sees: [value] });
  };

  const visit = (block: Block): void => {
    block.body = builder.block(() => {
      for (const it of block.body) {
        it.blocks.forEach(visit);
        builder.at = it.at;
        const [self] = it.args;
        const isMethod = isUnknownCode(it) && it.op === "foreign" && it.holes[0]?.tight && it.at;
        const what = isMethod && `the object of the call at ${placeOf(it.at!)}`;
        const end = what && watch(what, self.type, () => self, isActive);
        builder.body.push(it);
        if (end) end();
      }
      return [];
    }).body;
  };
  for (const fn of functionsFrom(root)) visit(fn.block);

  builder.at = undefined;
  const isOnlyRead: Selection = (shape, key) => isActive(shape, key) && !flow.written.has(shape);
  root.block.body = builder.block(() => {
    const ends = inputs.map(({ place, type, read }) =>
      watch(place, type, () => read(builder), isOnlyRead),
    );
    builder.body.push(...root.block.body);
    for (const end of ends) end();
    return [];
  }).body;
}
