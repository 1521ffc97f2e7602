// Rounding to decimals. Where it is fine enough, it only tidies a result or makes a key,
// and the steps that it leaves are no part of the function: then it has the slope 1.
import { Active, unbox, withSlopeOf } from "./active.js";
import type { Numeric } from "./active.js";
import { toNumeric } from "./operators.js";
import { recording } from "./recording.js";
import { FINE_DECIMALS } from "./text.js";

/** Whether `box` was made by scaling a number so that a fine decimal becomes a unit. */
function isFinelyScaled(box: Active): boolean {
  const decimals = Math.log10(recording.graph.soleSlope(Active.node(box)));
  return Math.round(decimals) >= FINE_DECIMALS && Math.abs(decimals - Math.round(decimals)) < 1e-12;
}

/** `Math.round`, `Math.floor` and their kin. */
export const rounding =
  (real: (x: number) => number) =>
  (given: unknown): Numeric => {
    const x = toNumeric(given);
    const value = real(unbox(x));
    const passes =
      x instanceof Active &&
      !recording.isInRule &&
      (recording.isStraightThrough || (real === Math.round && isFinelyScaled(x)));
    return passes ? withSlopeOf(value, x) : value;
  };

/** Runs code in which all rounding has the slope 1. */
export function straightThrough<T>(run: () => T): T {
  const { isStraightThrough } = recording;
  recording.isStraightThrough = true;
  try {
    return run();
  } finally {
    recording.isStraightThrough = isStraightThrough;
  }
}
