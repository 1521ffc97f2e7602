// Few unknowns, where planning a sparse factorisation would cost more than a dense one.
import { compress } from "./pattern.js";
import { largestOf } from "./products.js";
import { SparseSystem } from "./sparse-system.js";

/** A pivot that is this small a share of its terms, or an equation that misses by this share, casts doubt. */
const DOUBTFUL_PIVOT = 1e-7;
const DOUBTFUL_MISFIT = 1e-13;

/** Plain LU factors with scaled partial pivoting. Whatever they leave in doubt goes to `SparseSystem`. */
export class SmallSystem {
  private readonly factors: number[][];
  /** Which row of the matrix each row of the factors came from. */
  private readonly order: number[];
  private thorough?: SparseSystem;

  constructor(private readonly matrix: readonly number[][]) {
    this.factors = matrix.map((row) => row.slice());
    this.order = matrix.map((_, k) => k);
    if (!this.eliminate()) this.thorough = new SparseSystem(compress(matrix, matrix.length));
  }

  solve(rhs: readonly number[], transposed: boolean): number[] {
    if (!this.thorough) {
      const x = transposed ? this.substituteTransposed(rhs) : this.substitute(rhs);
      if (this.isSolution(x, rhs, transposed)) return x;
    }
    this.thorough ??= new SparseSystem(compress(this.matrix, rhs.length));
    return Array.from(this.thorough.solve(Float64Array.from(rhs), transposed));
  }

  private eliminate(): boolean {
    const { factors: rows, order } = this;
    const n = rows.length;
    const scales = rows.map(largestOf);
    const merit = (i: number, k: number): number => Math.abs(rows[i][k]) / scales[order[i]];
    for (let k = 0; k < n; k++) {
      let pivot = k;
      for (let i = k + 1; i < n; i++) if (merit(i, k) > merit(pivot, k)) pivot = i;
      [rows[k], rows[pivot]] = [rows[pivot], rows[k]];
      [order[k], order[pivot]] = [order[pivot], order[k]];
      const top = rows[k];
      let terms = 0;
      for (let j = 0; j < k; j++) terms += Math.abs(top[j] * rows[j][k]);
      if (!(Math.abs(top[k]) > DOUBTFUL_PIVOT * terms && scales[order[k]] < Infinity)) return false;
      for (let i = k + 1; i < n; i++) {
        const row = rows[i];
        const factor = (row[k] /= top[k]);
        if (factor !== 0) for (let j = k + 1; j < n; j++) row[j] -= factor * top[j];
      }
    }
    return true;
  }

  private substitute(rhs: readonly number[]): number[] {
    const { factors } = this;
    const x = this.order.map((k) => rhs[k]);
    for (let i = 0; i < x.length; i++) for (let j = 0; j < i; j++) x[i] -= factors[i][j] * x[j];
    for (let i = x.length - 1; i >= 0; i--) {
      for (let j = i + 1; j < x.length; j++) x[i] -= factors[i][j] * x[j];
      x[i] /= factors[i][i];
    }
    return x;
  }

  private substituteTransposed(rhs: readonly number[]): number[] {
    const { factors } = this;
    const y = rhs.slice();
    for (let i = 0; i < y.length; i++) {
      y[i] /= factors[i][i];
      for (let j = i + 1; j < y.length; j++) y[j] -= y[i] * factors[i][j];
    }
    for (let i = y.length - 1; i >= 0; i--)
      for (let j = 0; j < i; j++) y[j] -= y[i] * factors[i][j];
    const x = y.slice();
    this.order.forEach((k, i) => (x[k] = y[i]));
    return x;
  }

  private isSolution(x: readonly number[], rhs: readonly number[], transposed: boolean): boolean {
    for (let i = 0; i < x.length; i++) {
      let misfit = rhs[i];
      let terms = 0;
      for (let j = 0; j < x.length; j++) {
        const term = (transposed ? this.matrix[j][i] : this.matrix[i][j]) * x[j];
        misfit -= term;
        terms += Math.abs(term);
      }
      if (!(Math.abs(misfit) <= DOUBTFUL_MISFIT * terms)) return false;
    }
    return true;
  }
}
