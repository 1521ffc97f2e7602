// Matrices as users give them, checked and brought into compressed rows.
import { Unsolvable } from "../../runtime/linear/failures.js";
import { buildMatrix, compress, forEachEntry, transpose } from "../../runtime/linear/pattern.js";
import type { SparseMatrix } from "../../runtime/linear/pattern.js";
import { checkIsArray } from "./checks.js";
import type { Matrix } from "./types.js";

export const isSparse = (matrix: unknown): matrix is SparseMatrix =>
  typeof matrix === "object" && matrix !== null && "rowStart" in matrix;

function checkedSparse(solver: string, name: string, matrix: SparseMatrix): SparseMatrix {
  const { rows, columns, rowStart, columnIndex, values } = matrix;
  const fail = (fault: string): never => {
    throw new RangeError(`${solver}: ${name}.${fault}`);
  };
  for (const field of ["rows", "columns"] as const)
    if (!(Number.isInteger(matrix[field]) && matrix[field] >= 0))
      fail(`${field} must be a whole number, but is ${matrix[field]}`);
  for (const field of ["rowStart", "columnIndex", "values"] as const)
    checkIsArray(solver, `${name}.${field}`, matrix[field]);
  if (rowStart.length !== rows + 1)
    fail(`rowStart has ${rowStart.length} entries, but ${rows} rows need ${rows + 1}`);
  if (rowStart[0] !== 0) fail(`rowStart[0] is ${rowStart[0]}, not 0`);
  for (let i = 1; i <= rows; i++)
    if (!(Number.isInteger(rowStart[i]) && rowStart[i] >= rowStart[i - 1]))
      fail(`rowStart[${i}] is ${rowStart[i]}, after ${rowStart[i - 1]}`);
  for (const field of ["columnIndex", "values"] as const)
    if (matrix[field].length !== rowStart[rows])
      fail(`${field} has ${matrix[field].length} entries, but rowStart ends at ${rowStart[rows]}`);
  for (let k = 0; k < columnIndex.length; k++)
    if (!(Number.isInteger(columnIndex[k]) && columnIndex[k] >= 0 && columnIndex[k] < columns))
      fail(`columnIndex[${k}] is ${columnIndex[k]}, which is none of the ${columns} columns`);
  return {
    rows,
    columns,
    rowStart: new Int32Array(rowStart),
    columnIndex: new Int32Array(columnIndex),
    values: new Float64Array(values),
  };
}

function checkedDense(
  solver: string,
  name: string,
  rows: number[][],
  columns: number,
): SparseMatrix {
  for (let i = 0; i < rows.length; i++) {
    checkIsArray(solver, `${name}[${i}]`, rows[i]);
    if (rows[i].length !== columns)
      throw new RangeError(
        `${solver}: ${name}[${i}] has ${rows[i].length} entries for ${columns} unknowns`,
      );
  }
  return compress(rows, columns);
}

/** A copy of `matrix`, whose entries may not be finite. Without sizes it must be square. */
export function toSparse(
  solver: string,
  name: string,
  matrix: Matrix,
  equations?: number,
  unknowns?: number,
): SparseMatrix {
  if (!isSparse(matrix) && !Array.isArray(matrix))
    throw new TypeError(`${solver}: ${name} must be an array of rows or a SparseMatrix`);
  const copy = isSparse(matrix)
    ? checkedSparse(solver, name, matrix)
    : checkedDense(solver, name, matrix, unknowns ?? matrix.length);
  const { rows, columns } = copy;
  if (rows !== (equations ?? rows))
    throw new RangeError(`${solver}: ${name} has ${rows} rows for ${equations} equations`);
  if (columns !== (unknowns ?? rows))
    throw new RangeError(
      `${solver}: ${name} has ${columns} columns for ${unknowns ?? rows} unknowns`,
    );
  return copy;
}

export function checkEntries(solver: string, name: string, matrix: SparseMatrix): void {
  const { rowStart, columnIndex, values } = matrix;
  const k = values.findIndex((value) => !Number.isFinite(value));
  if (k < 0) return;
  const row = rowStart.findIndex((start) => start > k) - 1;
  throw new RangeError(
    `${solver}: ${name}[${row}][${columnIndex[k]}] is ${values[k]}, not a finite number`,
  );
}

/** Runs `task`, and says of `name` why a system could not be solved. */
export function explained<T>(solver: string, name: string, task: () => T): T {
  try {
    return task();
  } catch (cause) {
    if (!(cause instanceof Unsolvable)) throw cause;
    throw new RangeError(`${solver}: ${name} ${cause.message}`, { cause });
  }
}

export function transposed(matrix: SparseMatrix): SparseMatrix {
  const pattern = transpose(matrix);
  const next = pattern.rowStart.slice();
  const values = new Float64Array(matrix.values.length);
  for (let k = 0; k < values.length; k++) values[next[matrix.columnIndex[k]]++] = matrix.values[k];
  return { ...pattern, values };
}

/** [I J; Jᵀ −diag(damping)], whose solution does that of JᵀJ + diag(damping) without forming it. */
export function augmented(jacobian: SparseMatrix, damping: Float64Array): SparseMatrix {
  const { rows, columns } = jacobian;
  const byColumn = transposed(jacobian);
  return buildMatrix(rows + columns, rows + columns, (row, add) => {
    if (row < rows) {
      add(row, 1);
      forEachEntry(jacobian, row, (j, value) => add(rows + j, value));
    } else {
      forEachEntry(byColumn, row - rows, add);
      add(row, -damping[row - rows]);
    }
  });
}
