// Where a sparse matrix has entries.

/** Row `i` has entries in the columns `columnIndex[rowStart[i] … rowStart[i + 1] − 1]`, ascending. */
export interface Pattern {
  rows: number;
  columns: number;
  rowStart: Int32Array;
  columnIndex: Int32Array;
}

/** A matrix in compressed rows: `values[k]` stands in the column `columnIndex[k]`. */
export interface SparseMatrix extends Pattern {
  values: Float64Array;
}

/** A list of integers that grows. */
export class Integers {
  items: Int32Array = new Int32Array(64);
  length = 0;

  push(item: number): void {
    if (this.length === this.items.length) {
      const larger = new Int32Array(2 * this.length);
      larger.set(this.items);
      this.items = larger;
    }
    this.items[this.length++] = item;
  }
}

/** The pattern in which `fill` names the columns of each row, in any order and any number of times. */
export function buildPattern(
  rows: number,
  columns: number,
  fill: (row: number, add: (column: number) => void) => void,
): Pattern {
  const rowStart = new Int32Array(rows + 1);
  const lastRow = new Int32Array(columns).fill(-1);
  const found = new Integers();
  let row = 0;
  const add = (column: number): void => {
    if (lastRow[column] !== row) found.push(column);
    lastRow[column] = row;
  };
  for (; row < rows; row++) {
    fill(row, add);
    rowStart[row + 1] = found.length;
  }
  // Transposing sorts, in linear time.
  return transpose(transpose({ rows, columns, rowStart, columnIndex: found.items }));
}

export function forEachInRow(pattern: Pattern, row: number, visit: (column: number) => void): void {
  const { rowStart, columnIndex } = pattern;
  for (let k = rowStart[row]; k < rowStart[row + 1]; k++) visit(columnIndex[k]);
}

export function transpose({ rows, columns, rowStart, columnIndex }: Pattern): Pattern {
  const starts = new Int32Array(columns + 1);
  for (let k = 0; k < rowStart[rows]; k++) starts[columnIndex[k] + 1]++;
  for (let j = 0; j < columns; j++) starts[j + 1] += starts[j];
  const next = starts.slice();
  const indices = new Int32Array(rowStart[rows]);
  for (let i = 0; i < rows; i++)
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++) indices[next[columnIndex[k]]++] = i;
  return { rows: columns, columns: rows, rowStart: starts, columnIndex: indices };
}

/** The indices of `keys` in rows, one for each key below `count`. A negative key is in none. */
export function groupBy(keys: Int32Array, count: number): Pattern {
  const rowStart = new Int32Array(count + 1);
  for (let k = 0; k < keys.length; k++) if (keys[k] >= 0) rowStart[keys[k] + 1]++;
  for (let key = 0; key < count; key++) rowStart[key + 1] += rowStart[key];
  const next = rowStart.slice();
  const columnIndex = new Int32Array(rowStart[count]);
  for (let k = 0; k < keys.length; k++) if (keys[k] >= 0) columnIndex[next[keys[k]]++] = k;
  return { rows: count, columns: keys.length, rowStart, columnIndex };
}

export const rowLength = ({ rowStart }: Pattern, row: number): number =>
  rowStart[row + 1] - rowStart[row];

/** The rows from the longest to the shortest; those of one length stay in order. */
export function longestFirst(pattern: Pattern): Int32Array {
  const { rows, columns } = pattern;
  const missing = new Int32Array(rows).map((_, row) => columns - rowLength(pattern, row));
  return groupBy(missing, columns + 1).columnIndex;
}

/** The matrix whose rows `fill` lists, one after another. */
export function buildMatrix(
  rows: number,
  columns: number,
  fill: (row: number, add: (column: number, value: number) => void) => void,
): SparseMatrix {
  const rowStart = new Int32Array(rows + 1);
  const indices: number[] = [];
  const values: number[] = [];
  const add = (column: number, value: number): void => {
    indices.push(column);
    values.push(value);
  };
  for (let row = 0; row < rows; row++) {
    fill(row, add);
    rowStart[row + 1] = values.length;
  }
  const columnIndex = new Int32Array(indices);
  return { rows, columns, rowStart, columnIndex, values: new Float64Array(values) };
}

export function forEachEntry(
  { rowStart, columnIndex, values }: SparseMatrix,
  row: number,
  visit: (column: number, value: number) => void,
): void {
  for (let k = rowStart[row]; k < rowStart[row + 1]; k++) visit(columnIndex[k], values[k]);
}

export function compress(matrix: readonly ArrayLike<number>[], columns: number): SparseMatrix {
  return buildMatrix(matrix.length, columns, (i, add) => {
    for (let j = 0; j < columns; j++) if (matrix[i][j] !== 0) add(j, matrix[i][j]);
  });
}
