/** Expansion by minors; `next` links the columns that are still in play. */
function minor(a: Float64Array, n: number, row: number, next: Int32Array): number {
  if (row === n - 1) return a[row * n + next[n]];
  let sum = 0;
  let sign = 1;
  for (let before = n, column = next[n]; column < n; before = column, column = next[column]) {
    next[before] = next[column];
    sum += sign * a[row * n + column] * minor(a, n, row + 1, next);
    next[before] = column;
    sign = -sign;
  }
  return sum;
}

/**
 * The determinant of the `n` × `n` matrix whose rows follow each other in `a`.
 * @differentiable
 * @wrt a
 */
export function det(a: Float64Array, n: number): number {
  const next = Int32Array.from({ length: n + 1 }, (_, k) => (k + 1) % (n + 1));
  return minor(a, n, 0, next);
}
