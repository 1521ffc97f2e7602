import type { SparseMatrix } from "./pattern.js";

/** Ax, or Aᵀx. */
export function multiply(
  { rows, columns, rowStart, columnIndex, values }: SparseMatrix,
  x: Float64Array,
  transposed = false,
): Float64Array {
  const product = new Float64Array(transposed ? columns : rows);
  for (let i = 0; i < rows; i++) {
    const end = rowStart[i + 1];
    if (transposed)
      for (let k = rowStart[i]; k < end; k++) product[columnIndex[k]] += values[k] * x[i];
    else {
      let sum = 0;
      for (let k = rowStart[i]; k < end; k++) sum += values[k] * x[columnIndex[k]];
      product[i] = sum;
    }
  }
  return product;
}

export function magnitudes(matrix: SparseMatrix): SparseMatrix {
  const values = matrix.values.slice();
  for (let k = 0; k < values.length; k++) values[k] = Math.abs(values[k]);
  return { ...matrix, values };
}

/** Entry by entry. */
export function scaled(v: Float64Array, scale: Float64Array): Float64Array {
  const product = new Float64Array(v.length);
  for (let k = 0; k < v.length; k++) product[k] = scale[k] * v[k];
  return product;
}

export function largestOf(v: ArrayLike<number>): number {
  let largest = 0;
  for (let k = 0; k < v.length; k++) largest = Math.max(largest, Math.abs(v[k]));
  return largest;
}

export function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let k = 0; k < a.length; k++) sum += a[k] * b[k];
  return sum;
}

/** `target += factor * v` */
export function addMultiple(target: Float64Array, factor: number, v: Float64Array): void {
  for (let k = 0; k < v.length; k++) target[k] += factor * v[k];
}

/** Numbers without a pattern, of size 1 to 2 and either sign; the same for the same `seed`. */
export function noise(length: number, seed: number): Float64Array {
  let state = 1234567 * (seed + 1);
  return new Float64Array(length).map(() => {
    state = (48271 * state) % 2147483647;
    const uniform = state / 2 ** 30 - 1;
    return uniform + (uniform < 0 ? -1 : 1);
  });
}
