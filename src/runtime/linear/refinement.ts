// Iterative refinement, until each equation holds relative to its own terms (Arioli, Demmel and Duff,
// Solving sparse linear systems with sparse backward error, 1989).
import { UnmetEquation } from "./failures.js";
import { addMultiple, largestOf } from "./products.js";

export type LinearMap = (v: Float64Array) => Float64Array;

/** A square matrix A. */
export interface Equations {
  readonly multiply: LinearMap;
  /** |A|v for v ≥ 0, or an estimate. */
  readonly termSizes: LinearMap;
  /** What to multiply each equation by, and the unit of each unknown, for entries of size 1. */
  readonly equationScale: Float64Array;
  readonly unknownScale: Float64Array;
}

const TARGET = 2e-15;
/** Where rounding stops the progress before the target, this much is still accepted. */
const ACCEPTABLE = 1e-9;
/** An unknown that should be zero comes out as noise, so none counts as less than this part of the largest. */
const SMALLEST_SHARE = 1e-8;
const MAX_ROUNDS = 8;

/** The sizes of the unknowns. One is small only if it is so both with its scale and without. */
function sizesOf(x: Float64Array, scale: Float64Array): Float64Array {
  const largest = largestOf(x);
  let largestScaled = 0;
  for (let j = 0; j < x.length; j++)
    largestScaled = Math.max(largestScaled, Math.abs(x[j]) / scale[j]);
  const sizes = new Float64Array(x.length);
  for (let j = 0; j < x.length; j++)
    sizes[j] = Math.abs(x[j]) + SMALLEST_SHARE * Math.min(largest, scale[j] * largestScaled);
  return sizes;
}

/** Solves Ax = b by repeating `approximate`, or names an equation that it cannot meet. */
export function refine(
  equations: Equations,
  approximate: LinearMap,
  b: Float64Array,
): Float64Array {
  const largest = largestOf(b);
  if (!(largest > 0 && largest < Infinity)) return new Float64Array(b.length).fill(0 * largest);
  // A power of two brings b to size 1, away from underflow and overflow.
  const unit = 2 ** Math.floor(Math.log2(largest) - 0.5) || largest;
  const rhs = b.map((entry) => entry / unit);
  const x = approximate(rhs);
  for (let round = 1, previous = Infinity; ; round++) {
    const residual = equations.multiply(x);
    const terms = equations.termSizes(sizesOf(x, equations.unknownScale));
    let [error, worst] = [0, 0];
    for (let i = 0; i < b.length && error < Infinity; i++) {
      residual[i] = rhs[i] - residual[i];
      const share = residual[i] === 0 ? 0 : Math.abs(residual[i]) / (terms[i] + Math.abs(rhs[i]));
      if (!(share <= error)) [error, worst] = [share, i];
    }
    const isStuck = round === MAX_ROUNDS || error > previous / 2;
    if (error <= (isStuck ? ACCEPTABLE : TARGET)) return x.map((entry) => unit * entry);
    if (round === MAX_ROUNDS || !(error < Infinity)) throw new UnmetEquation(worst);
    previous = error;
    addMultiple(x, 1, approximate(residual));
  }
}
