// `// adgen-straight-through` gives rounding the derivatives of what is rounded. At a call or a function it
// applies to all rounding to decimals below, and on a rounding's own line to any.
//
//   y = Math.round(100 * x) / 100   →   y = withSlope(Math.round(100 * x), 100 * x) / 100
import { isStraightThrough, placesAbove } from "../../src/analysis/remarks.js";
import { findRoundings } from "../../src/analysis/roundings.js";
import type { Span } from "../../src/diagnostics.js";
import type { Fn, Instruction } from "../../src/ir/ir.js";
import { functionsFrom } from "../../src/ir/walk.js";
import { attachModels } from "../kinks/models.js";
import type { Model } from "../kinks/models.js";

/** `entry` is the name of the differentiated function. */
export function passThroughRoundings(root: Fn, entry: Span): void {
  for (const fn of functionsFrom(root)) {
    const models = new Map<Instruction, Model>();
    for (const { it, operand, isToDecimals } of findRoundings(fn)) {
      const places = [...(it.at ? [it.at] : []), ...(isToDecimals ? placesAbove(fn, entry) : [])];
      if (isStraightThrough(places)) models.set(it, () => operand);
    }
    attachModels(fn, models);
  }
}
