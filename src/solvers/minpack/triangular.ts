import { addMultiple, dot } from "../common/vectors.js";

/** An upper triangular matrix, as rows of full length. */
export type Triangle = Float64Array[];

/** Rv */
export function multiply(r: Triangle, v: Float64Array): Float64Array {
  const product = new Float64Array(r.length);
  for (let i = 0; i < r.length; i++) product[i] = dot(r[i], v, i);
  return product;
}

/** Rᵀv */
export function multiplyTransposed(r: Triangle, v: Float64Array): Float64Array {
  const product = new Float64Array(r.length);
  for (let i = 0; i < r.length; i++) addMultiple(product, v[i], r[i], i);
  return product;
}

/** The number of rows before the first zero on the diagonal. */
export function rank(r: Triangle): number {
  let count = 0;
  while (count < r.length && Math.abs(r[count][count]) > 0) count++;
  return count;
}

/** Solves Rx = −b. If R is singular, the unknowns beyond its rank are zero. */
export function solveNegated(r: Triangle, b: Float64Array): Float64Array {
  const x = new Float64Array(r.length);
  for (let i = rank(r) - 1; i >= 0; i--) x[i] = -(b[i] + dot(r[i], x, i + 1)) / r[i][i];
  return x;
}

/** Solves Rᵀx = b for a regular R. */
export function solveTransposed(r: Triangle, b: Float64Array): Float64Array {
  const x = b.slice();
  for (let i = 0; i < r.length; i++) {
    x[i] /= r[i][i];
    addMultiple(x, -x[i], r[i], i + 1);
  }
  return x;
}
