// Symmetric positive definite band matrices, held by rows of the lower half.

export interface Band {
  /** The number of diagonals below the main one. */
  width: number;
  entries: Float64Array;
}

export function zeroBand(size: number, width: number): Band {
  return { width, entries: new Float64Array((size + 1) * (width + 1)) };
}

/** Where the entry in row i and column j is kept, for i − width ≤ j ≤ i. */
export const place = (width: number, i: number, j: number): number => (i + 1) * width + j;

/** Cholesky's factor L of a matrix with `size` rows. */
export function factorise({ width, entries }: Band, size: number): Band {
  const lower = entries.slice();
  for (let i = 0; i < size; i++) {
    const first = Math.max(i - width, 0);
    const row = place(width, i, 0);
    for (let j = first; j <= i; j++) {
      const other = place(width, j, 0);
      let rest = lower[row + j];
      for (let k = first; k < j; k++) rest -= lower[row + k] * lower[other + k];
      lower[row + j] = j < i ? rest / lower[other + j] : Math.sqrt(rest);
    }
  }
  return { width, entries: lower };
}

/** Solves LLᵀx = b. */
export function substitute({ width, entries }: Band, b: number[]): number[] {
  const x = b.slice();
  for (let i = 0; i < x.length; i++) {
    const row = place(width, i, 0);
    let rest = x[i];
    for (let j = Math.max(i - width, 0); j < i; j++) rest -= entries[row + j] * x[j];
    x[i] = rest / entries[row + i];
  }
  for (let i = x.length - 1; i >= 0; i--) {
    const row = place(width, i, 0);
    x[i] /= entries[row + i];
    for (let j = Math.max(i - width, 0); j < i; j++) x[j] -= entries[row + j] * x[i];
  }
  return x;
}

export function bandDefect(x: number[], { width, entries }: Band, b: number[]): number[] {
  const defect = b.map((entry, i) => entries[place(width, i, i)] * x[i] - entry);
  for (let i = 0; i < x.length; i++) {
    for (let j = Math.max(i - width, 0); j < i; j++) {
      defect[i] += entries[place(width, i, j)] * x[j];
      defect[j] += entries[place(width, i, j)] * x[i];
    }
  }
  return defect;
}

export function solveEitherWay(b: number[], _transposed: boolean, _x: number[], a: Band): number[] {
  return solveBand(a, b);
}

/**
 * The derivative is one more solve with the same matrix, not that of the factorisation.
 * @implicit bandDefect solver=solveEitherWay
 */
export function solveBand(a: Band, b: number[]): number[] {
  return substitute(factorise(a, b.length), b);
}
