import { flatten } from "./lists.js";
import type { Result } from "./methods.js";
import type { Reference } from "./reference.js";

function assertClose(
  what: string,
  got: readonly number[],
  wanted: readonly number[],
  tolerance: number,
): void {
  if (got.length !== wanted.length)
    throw new Error(`The ${what} has ${got.length} numbers, not ${wanted.length}.`);
  const bound = tolerance * wanted.reduce((largest, it) => Math.max(largest, Math.abs(it)), 0);
  const k = got.findIndex((entry, k) => !(Math.abs(entry - wanted[k]) <= bound));
  if (k >= 0) throw new Error(`Number ${k} of the ${what} is ${got[k]}, not ${wanted[k]}.`);
}

/** Without a tolerance there is no gradient, and the value must be exact. */
export function assertAgreement(result: Result, reference: Reference, tolerance?: number): void {
  assertClose("value", [result.value], [reference.value], tolerance ?? 0);
  if (tolerance !== undefined)
    assertClose("gradient", flatten(result.gradient), reference.gradient, tolerance);
}
