// QR factorisation by Householder reflections, of a matrix given as its columns.
import type { Triangle } from "./triangular.js";
import { addMultiple, dot, norm, zeroVectors } from "../common/vectors.js";

/** A norm that downdating has reduced to this fraction is mostly rounding error. */
const STALE_NORM = 1e-7;

/** AP = QR, where Q is the product of the reflections I − vvᵀ/v[k]. */
export interface Factors {
  /** The vector v of reflection k starts at index k of `reflectors[k]`; zeros stand for none. */
  reflectors: Float64Array[];
  r: Triangle;
}

function reflect(target: Float64Array, reflector: Float64Array, k: number): void {
  if (reflector[k] > 0)
    addMultiple(target, -dot(reflector, target, k) / reflector[k], reflector, k);
}

/** Turns column k into a reflector, applies it to the later columns, and so finds row k of R. */
function eliminate({ reflectors: columns, r }: Factors, k: number): void {
  const column = columns[k];
  const length = norm(column, k);
  if (length > 0) {
    // With the diagonal entry's sign, the sum below cannot cancel.
    const signedLength = column[k] < 0 ? -length : length;
    for (let i = k; i < column.length; i++) column[i] /= signedLength;
    column[k] += 1;
    r[k][k] = -signedLength;
  }
  for (let j = k + 1; j < columns.length; j++) {
    reflect(columns[j], column, k);
    r[k][j] = columns[j][k];
  }
}

function unfactored(columns: Float64Array[]): Factors {
  const n = columns.length;
  return { reflectors: columns, r: zeroVectors(n, n) };
}

/** Overwrites `columns`. */
export function factor(columns: Float64Array[]): Factors {
  const factors = unfactored(columns);
  for (let k = 0; k < columns.length; k++) eliminate(factors, k);
  return factors;
}

function swap<T>(list: { [index: number]: T }, i: number, j: number): void {
  const item = list[i];
  list[i] = list[j];
  list[j] = item;
}

/**
 * Takes the longest remaining column at each stage, so that R's diagonal falls in magnitude.
 * Column k of R belongs to column `order[k]` of the matrix. Overwrites `columns`.
 */
export function factorWithPivoting(
  columns: Float64Array[],
  columnNorms: Float64Array,
): { factors: Factors; order: Int32Array } {
  const n = columns.length;
  const factors = unfactored(columns);
  const order = new Int32Array(n);
  for (let j = 0; j < n; j++) order[j] = j;
  const remaining = columnNorms.slice();
  const lastMeasured = columnNorms.slice();

  for (let k = 0; k < n; k++) {
    let pivot = k;
    for (let j = k + 1; j < n; j++) if (remaining[j] > remaining[pivot]) pivot = j;
    swap(columns, k, pivot);
    swap(order, k, pivot);
    swap(remaining, k, pivot);
    swap(lastMeasured, k, pivot);
    for (let i = 0; i < k; i++) swap(factors.r[i], k, pivot);

    eliminate(factors, k);

    for (let j = k + 1; j < n; j++) {
      if (!(remaining[j] > 0)) continue;
      const share = factors.r[k][j] / remaining[j];
      remaining[j] *= Math.sqrt(Math.max(0, 1 - share * share));
      if (remaining[j] <= STALE_NORM * lastMeasured[j]) {
        remaining[j] = norm(columns[j], k + 1);
        lastMeasured[j] = remaining[j];
      }
    }
  }
  return { factors, order };
}

/** Qᵀv, cut to the size of R. */
export function project({ reflectors }: Factors, v: Float64Array): Float64Array {
  const product = v.slice();
  for (let k = 0; k < reflectors.length; k++) reflect(product, reflectors[k], k);
  return product.slice(0, reflectors.length);
}

/** The columns of Q, for a square matrix. */
export function orthogonalFactor({ reflectors }: Factors): Float64Array[] {
  const n = reflectors.length;
  const q = zeroVectors(n, n);
  for (let j = 0; j < n; j++) {
    q[j][j] = 1;
    // The reflections after the jth leave the jth unit vector alone.
    for (let k = j; k >= 0; k--) reflect(q[j], reflectors[k], k);
  }
  return q;
}
