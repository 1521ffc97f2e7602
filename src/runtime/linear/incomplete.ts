// LU factors that keep only the matrix's own pattern, ILU(0), as a preconditioner.
import { buildPattern, forEachInRow } from "./pattern.js";
import type { SparseMatrix } from "./pattern.js";
import type { Matching } from "./matching.js";

/** A pivot of the scaled matrix that has fallen below this is replaced by it. */
const SMALLEST_PIVOT = 1e-4;

/** Of the scaled matrix, with its rows in the order of the matching. */
export class IncompleteFactors {
  private readonly factors: SparseMatrix;
  /** Where each row has its diagonal entry. */
  private readonly diagonal: Int32Array;
  private readonly rowOf: Int32Array;

  constructor(matrix: SparseMatrix, { rowOf, rowScale, columnScale }: Matching) {
    const n = matrix.rows;
    const pattern = buildPattern(n, n, (i, add) => forEachInRow(matrix, rowOf[i], add));
    const { rowStart, columnIndex } = pattern;
    const values = new Float64Array(columnIndex.length);
    const diagonal = new Int32Array(n);
    const place = new Int32Array(n).fill(-1);
    for (let i = 0; i < n; i++) {
      const row = rowOf[i];
      for (let k = rowStart[i]; k < rowStart[i + 1]; k++) place[columnIndex[k]] = k;
      for (let k = matrix.rowStart[row]; k < matrix.rowStart[row + 1]; k++) {
        const j = matrix.columnIndex[k];
        values[place[j]] += rowScale[row] * matrix.values[k] * columnScale[j];
      }
      diagonal[i] = place[i];
      for (let k = rowStart[i]; k < diagonal[i]; k++) {
        const above = columnIndex[k];
        const multiplier = (values[k] /= values[diagonal[above]]);
        for (let from = diagonal[above] + 1; from < rowStart[above + 1]; from++) {
          const to = place[columnIndex[from]];
          if (to >= rowStart[i]) values[to] -= multiplier * values[from];
        }
      }
      if (Math.abs(values[diagonal[i]]) < SMALLEST_PIVOT) values[diagonal[i]] = SMALLEST_PIVOT;
    }
    this.factors = { ...pattern, values };
    this.diagonal = diagonal;
    this.rowOf = rowOf;
  }

  solve(b: Float64Array): Float64Array {
    const { rows, rowStart, columnIndex, values } = this.factors;
    const { diagonal, rowOf } = this;
    const x = new Float64Array(rows);
    for (let i = 0; i < rows; i++) {
      let rest = b[rowOf[i]];
      for (let k = rowStart[i]; k < diagonal[i]; k++) rest -= values[k] * x[columnIndex[k]];
      x[i] = rest;
    }
    for (let i = rows - 1; i >= 0; i--) {
      let rest = x[i];
      for (let k = diagonal[i] + 1; k < rowStart[i + 1]; k++) rest -= values[k] * x[columnIndex[k]];
      x[i] = rest / values[diagonal[i]];
    }
    return x;
  }

  solveTransposed(b: Float64Array): Float64Array {
    const { rows, rowStart, columnIndex, values } = this.factors;
    const { diagonal, rowOf } = this;
    const y = b.slice();
    for (let i = 0; i < rows; i++) {
      const known = (y[i] /= values[diagonal[i]]);
      for (let k = diagonal[i] + 1; k < rowStart[i + 1]; k++)
        y[columnIndex[k]] -= values[k] * known;
    }
    const x = new Float64Array(rows);
    for (let i = rows - 1; i >= 0; i--) {
      const known = (x[rowOf[i]] = y[i]);
      for (let k = rowStart[i]; k < diagonal[i]; k++) y[columnIndex[k]] -= values[k] * known;
    }
    return x;
  }
}
