export const dot = (a: ArrayLike<number>, b: ArrayLike<number>): number =>
  Array.from(a).reduce((sum, entry, k) => sum + entry * b[k], 0);

export const largest = (values: ArrayLike<number>): number =>
  Array.from(values).reduce((most, value) => Math.max(most, Math.abs(value)), 0);

export const unitVectors = (size: number): number[][] =>
  Array.from({ length: size }, (_, k) => new Array<number>(size).fill(0).with(k, 1));
