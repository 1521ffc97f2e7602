// Where to take snapshots.

/** The most steps that `snapshots` can reverse when no step is run more than `repeats` extra times. */
function reach(snapshots: number, repeats: number): number {
  let binomial = repeats < 0 ? 0 : 1;
  for (let k = 1; k <= Math.min(snapshots, repeats); k++)
    binomial = (binomial * (Math.max(snapshots, repeats) + k)) / k;
  return binomial;
}

/**
 * Griewank's binomial schedule: how far to advance before the next snapshot, with `steps` to reverse
 * and `snapshots` to use, the one that holds the start included.
 */
export function binomialStride(steps: number, snapshots: number): number {
  if (snapshots <= 1) return steps - 1;
  let repeats = 1;
  while (reach(snapshots, repeats) < steps) repeats++;
  return Math.max(
    1,
    Math.min(reach(snapshots, repeats - 1), steps - reach(snapshots - 1, repeats - 1)),
  );
}

/**
 * Two for each doubling of the steps keep any step from running more than about a dozen times even in
 * a billion. A state of few numbers gets up to ten, which saves time and costs little memory.
 */
export const defaultSnapshots = (steps: number, size: number): number =>
  Math.max(2, Math.min(10, Math.floor(100_000 / size))) *
  (32 - Math.clz32(Math.min(steps, 2 ** 31)));

/**
 * The online schedule of Wang, Moin and Iaccarino, for when the number of steps is not known. Given
 * the levels of a full set of snapshots, it says which one gives way and the level of the new one.
 */
export function onlineVictim(held: readonly { readonly level: number }[]): {
  victim: number;
  level: number;
} {
  let highest = 0;
  for (let k = held.length - 1; k > 0; k--) {
    if (held[k].level < highest) return { victim: k, level: 0 };
    highest = held[k].level;
  }
  return { victim: held.length - 1, level: held[held.length - 1].level + 1 };
}
