// Only unknown code can assign to a module's variable during a call. Where there is none, every
// variable is as good as a constant, so that its object gets one twin and is saved with a loop.
//
//   clock = global clock (variable)   →   clock = global clock (constant)
import { callsUnknownCode } from "../../src/analysis/effects.js";
import type { Fn } from "../../src/ir/ir.js";
import { isContainer } from "../../src/ir/types.js";
import { walkDeeply } from "../../src/ir/walk.js";

export function freezeGlobals(root: Fn): void {
  if (callsUnknownCode(root)) return;
  walkDeeply(root.block.body, (it) => {
    if (it.op === "global" && it.results[0].type.shapes.some(isContainer))
      Object.assign(it, { constant: true });
  });
}
