// Checks that a loop has come to rest in the way that the derivative of a fixed point assumes.
import type { Leaves } from "./state.js";

/** How far, relatively, a loop may end from its fixed point, unless its tolerance is larger. */
const MAX_DISTANCE = 1e-3;
/** Changes this small may have passed a loop's own test, or be those of a value on its way to 0. */
const TOLERATED = 1e-4;
/** Changes this small may be the rounding errors of a value that is 0. */
const ROUNDING = 1e-11;
/** In a loop with a fixed count, the numbers of a variable down to this share of its largest count singly. */
const SINGLE = 1e-6;
/** How much of the result may rest on the way that the loop took, if it ended at its fixed point. */
const MAX_HISTORY = 1e-8;

export const copyOf = (leaves: Leaves): Leaves =>
  new Map(Array.from(leaves, ([path, numbers]) => [path, Array.from(numbers)]));

/** The largest relative change. A loop that `isCounted` has no test of its own to defer to. */
function relativeChange(before: Leaves, after: Leaves, isCounted: boolean): number {
  const moves: { change: number; size: number }[] = [];
  let largest = 0;
  for (const [path, old] of before) {
    const now = after.get(path) ?? old;
    // A buffer of zeros has not been used yet.
    if (old.length > 1 && Array.from(old).every((number) => number === 0)) continue;
    for (let k = 0; k < old.length; k++) {
      const change = Math.abs(now[k] - old[k]);
      const size = Math.max(Math.abs(old[k]), Math.abs(now[k]));
      if (!Number.isFinite(change)) continue;
      largest = Math.max(largest, size);
      const isStrict = isCounted && Math.abs(now[k]) > Math.abs(old[k]);
      if (change > (isStrict ? ROUNDING : TOLERATED)) moves.push({ change, size });
    }
  }
  const scaleOf = (size: number): number => (isCounted && size > SINGLE * largest ? size : largest);
  return moves.reduce((most, { change, size }) => Math.max(most, change / scaleOf(size)), 0);
}

/** How much one more pass changes the variables that the tag names. */
export class Unrest {
  change = 0;
  private name = "";
  private readonly before: Leaves[];

  constructor(
    private readonly names: readonly string[],
    private readonly valuesOf: (name: string) => Leaves,
    private readonly isCounted: boolean,
  ) {
    this.before = names.map((name) => copyOf(valuesOf(name)));
  }

  /** After a pass; only the first counts. */
  measure(): void {
    this.before.splice(0).forEach((before, k) => {
      const change = relativeChange(before, this.valuesOf(this.names[k]), this.isCounted);
      if (change > this.change) [this.name, this.change] = [this.names[k], change];
    });
  }

  /** The values near their limit as fast as the derivatives, which reached `tolerance` in `passes`. */
  check(label: string, passes: number, tolerance: number): void {
    const distance = this.change * Math.max(1, passes / -Math.log(tolerance));
    if (distance > Math.max(MAX_DISTANCE, 10 * tolerance))
      throw new Error(
        `The values of ${label} have not converged: one more pass changes ${this.name} by ${this.change.toPrecision(2)} of its size. Let it run longer, raise tolerance in the tag, or use @checkpoint for the derivative of the passes as they are`,
      );
  }
}

/** Visits each adjoint that is not 0 with its value, unless their product is NaN. */
function forEachPair(
  adjoints: Leaves,
  values: Leaves,
  visit: (a: number, b: number) => void,
): void {
  for (const [path, numbers] of values) {
    const weights = adjoints.get(path) ?? [];
    for (let k = 0; k < numbers.length; k++)
      if (weights[k] * numbers[k]) visit(weights[k], numbers[k]);
  }
}

/** What the adjoints amount to, in the units of the result. */
export function weightOf(adjoints: Leaves, values: Leaves): number {
  let sum = 0;
  forEachPair(adjoints, values, (adjoint, value) => (sum += Math.abs(adjoint * value)));
  return sum;
}

/**
 * A fixed point forgets where the loop started. So an adjoint that outlasts all reverse sweeps must
 * belong to a number that the loop did not change, such as a boundary value, or to a sum that it conserved.
 */
export class History {
  private readonly start: Leaves;
  private changes: Leaves = new Map();
  private allowed = { drift: Infinity, adjoint: 0 };

  constructor(values: Leaves) {
    this.start = copyOf(values);
  }

  /** After the loop. A number that is new counts whole. */
  end(values: Leaves): void {
    const changeAt = (path: string, now: ArrayLike<number>): number[] => {
      const old = this.start.get(path);
      return Array.from(now, (number, k) => number - (old?.[k] ?? 0));
    };
    this.changes = new Map(Array.from(values, ([path, now]) => [path, changeAt(path, now)]));
  }

  /** After sweeps with this `weight`, which were accurate to `error`, and left adjoints up to `faded`. */
  allow(weight: number, error: number, faded: number): void {
    this.allowed = { drift: Math.max(MAX_HISTORY, 100 * error) * weight, adjoint: 100 * faded };
  }

  check(label: string, adjoints: Leaves): void {
    let [drift, allowed] = [0, this.allowed.drift];
    forEachPair(adjoints, this.changes, (adjoint, change) => {
      drift += adjoint * change;
      allowed += this.allowed.adjoint * Math.abs(change);
    });
    if (Math.abs(drift) > allowed)
      throw new Error(
        `The result of ${label} depends on its earlier passes: the loop changed a number that one more pass only adds to or leaves alone. Update every variable on every pass and sum nothing over the passes, or use @checkpoint`,
      );
  }
}
