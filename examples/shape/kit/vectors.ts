// Flat lists of numbers.

export const zeros = (length: number): number[] => new Array<number>(length).fill(0);

export const moved = (from: number[], by: number[], factor = 1): number[] =>
  from.map((entry, k) => entry + factor * by[k]);

export const inner = (a: number[], b: number[]): number =>
  a.reduce((sum, entry, k) => sum + entry * b[k], 0);

export const largest = (a: number[]): number =>
  a.reduce((most, entry) => Math.max(most, Math.abs(entry)), 0);

export const evenly = (from: number, to: number, parts: number): number[] =>
  Array.from({ length: parts + 1 }, (_, k) => from + ((to - from) * k) / parts);
