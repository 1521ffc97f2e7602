/** Repeatable numbers between -1 and 1. */
export const noise = (count: number, seed: number): number[] =>
  Array.from({ length: count }, (_, i) => Math.sin(seed + 7.31 * i + 0.013 * i * i));
