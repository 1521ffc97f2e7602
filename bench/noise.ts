/** Repeatable numbers between -1 and 1. */
export const noise = (count: number, seed: number): number[] =>
  Array.from({ length: count }, (_, i) => Math.sin(seed + 7.31 * i + 0.013 * i * i));

export const noiseVector = (count: number, seed: number): Float64Array =>
  Float64Array.from(noise(count, seed));

export function noiseRows(rows: number, width: number, seed: number): Float64Array[] {
  const all = noiseVector(rows * width, seed);
  return Array.from({ length: rows }, (_, row) => all.slice(row * width, (row + 1) * width));
}
