// A sparse linear solve that can be part of a differentiated function.
import type { SparseMatrix } from "adgen/runtime";
import { factorise } from "adgen/solvers";

/** The entries of one row of a square matrix. */
export interface Row {
  columns: number[];
  values: number[];
}

export function matrixOf(rows: Row[]): SparseMatrix {
  const rowStart = new Int32Array(rows.length + 1);
  rows.forEach(({ columns }, i) => (rowStart[i + 1] = rowStart[i] + columns.length));
  const columnIndex = new Int32Array(rowStart[rows.length]);
  const values = new Float64Array(columnIndex.length);
  rows.forEach((row, i) => {
    columnIndex.set(row.columns, rowStart[i]);
    values.set(row.values, rowStart[i]);
  });
  return { rows: rows.length, columns: rows.length, rowStart, columnIndex, values };
}

export const linearDefect = (x: number[], rows: Row[], b: number[]): number[] =>
  rows.map(({ columns, values }, i) =>
    columns.reduce((sum, j, k) => sum + values[k] * x[j], -b[i]),
  );

/**
 * The derivative is one more solve with the same matrix, not that of the factorisation.
 * @implicit linearDefect
 */
export function solveLinear(rows: Row[], b: number[]): number[] {
  return factorise(matrixOf(rows)).solve(b);
}
