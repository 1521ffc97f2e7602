// Gives each equation an unknown of its own so that the product of those entries is largest, by
// shortest augmenting paths. The dual variables scale those entries to 1 and all others to at most 1
// (Duff and Koster, On algorithms for permuting large entries to the diagonal of a sparse matrix, 2001).
import { rowLength } from "./pattern.js";
import type { SparseMatrix } from "./pattern.js";
import { Heap } from "./heap.js";
import { NonFiniteEntry, SingularMatrix } from "./failures.js";

/** The factors are powers of two, so that scaling does not round. */
export interface Scaling {
  readonly rowScale: Float64Array;
  readonly columnScale: Float64Array;
}

export interface Matching extends Scaling {
  /** For each column. */
  readonly rowOf: Int32Array;
}

/** Along a recurrence such as x₊ = 2x − x₋ the duals grow by a bit for each row, and mean nothing. */
const LARGEST_DRIFT = 200;
/** Elimination can sum up a row's entries. In a row longer than this, they would outgrow all pivots. */
const LONG_ROW = 100;

function powersOfTwo(exponents: Float64Array): Float64Array {
  const powers = new Float64Array(exponents.length);
  for (let k = 0; k < powers.length; k++)
    powers[k] = 2 ** Math.min(Math.max(Math.round(exponents[k]), -1000), 1000);
  return powers;
}

/** The assignment problem with the costs −log₂|a|. No cost is below its row's and column's duals together. */
class Assignment {
  readonly rowOf: Int32Array;
  readonly columnOf: Int32Array;
  readonly rowDual: Float64Array;
  readonly columnDual: Float64Array;
  private readonly costs: Float64Array;
  /** Of each column in the current search; −Infinity once it is known to lead to no free column. */
  private readonly distance: Float64Array;
  private readonly reachedFrom: Int32Array;
  private readonly heap = new Heap();

  constructor(private readonly matrix: SparseMatrix) {
    const { rows, rowStart, columnIndex, values } = matrix;
    const costs = (this.costs = new Float64Array(rowStart[rows]));
    const rowDual = (this.rowDual = new Float64Array(rows));
    const columnDual = (this.columnDual = new Float64Array(rows).fill(Infinity));
    this.rowOf = new Int32Array(rows).fill(-1);
    this.columnOf = new Int32Array(rows).fill(-1);
    this.distance = new Float64Array(rows).fill(Infinity);
    this.reachedFrom = new Int32Array(rows);
    for (let i = 0; i < rows; i++) {
      let least = Infinity;
      for (let k = rowStart[i]; k < rowStart[i + 1]; k++)
        least = Math.min(least, (costs[k] = -Math.log2(Math.abs(values[k]))));
      if (!(least > -Infinity)) {
        const k = values.findIndex((value) => !Number.isFinite(value));
        throw new NonFiniteEntry(i, columnIndex[k], values[k]);
      }
      if (least < Infinity) rowDual[i] = least;
      for (let k = rowStart[i]; k < rowStart[i + 1]; k++)
        columnDual[columnIndex[k]] = Math.min(columnDual[columnIndex[k]], costs[k] - rowDual[i]);
    }
    const empty = columnDual.indexOf(Infinity);
    if (empty >= 0) throw new SingularMatrix(empty);
  }

  /** Takes a free column that costs nothing, if possible the one on the diagonal. */
  assignCheaply(row: number): void {
    const { rowStart, columnIndex } = this.matrix;
    let found = -1;
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
      const j = columnIndex[k];
      const isFree = this.rowOf[j] < 0 && this.costs[k] - this.rowDual[row] <= this.columnDual[j];
      if (isFree && (found < 0 || j === row)) found = j;
    }
    if (found < 0) return;
    this.rowOf[found] = row;
    this.columnOf[row] = found;
  }

  /** Dijkstra's search from an unassigned row to the nearest free column. */
  augment(start: number): void {
    const { rowStart, columnIndex } = this.matrix;
    const { rowOf, rowDual, columnDual, costs, distance, reachedFrom, heap } = this;
    const reached: number[] = [];
    let [end, shortest] = [-1, Infinity];
    heap.clear();
    for (let row = start, walked = 0; walked < shortest;) {
      for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
        const j = columnIndex[k];
        const length = walked + Math.max(0, costs[k] - rowDual[row] - columnDual[j]);
        if (!(length < distance[j] && length < shortest)) continue;
        if (distance[j] === Infinity) reached.push(j);
        distance[j] = length;
        reachedFrom[j] = row;
        if (rowOf[j] >= 0) heap.push(j, length);
        else [end, shortest] = [j, length];
      }
      while (heap.size > 0 && heap.leastKey > distance[heap.least]) heap.pop();
      if (heap.size === 0) break;
      [row, walked] = [rowOf[heap.least], heap.leastKey];
      heap.pop();
    }
    if (end >= 0) this.reassign(start, end, reached);
    for (const j of reached) distance[j] = end >= 0 ? Infinity : -Infinity;
  }

  private reassign(start: number, end: number, reached: readonly number[]): void {
    const { rowOf, columnOf, rowDual, columnDual, distance, reachedFrom } = this;
    rowDual[start] += distance[end];
    for (const j of reached) {
      const saving = distance[end] - distance[j];
      if (!(saving > 0)) continue;
      columnDual[j] -= saving;
      rowDual[rowOf[j]] += saving;
    }
    for (let j = end; j >= 0;) {
      const row = (rowOf[j] = reachedFrom[j]);
      const given = columnOf[row];
      columnOf[row] = j;
      j = given;
    }
  }
}

export function match(matrix: SparseMatrix): Matching {
  const assignment = new Assignment(matrix);
  const { rowOf, columnOf, rowDual, columnDual } = assignment;
  const [firstRowDual, firstColumnDual] = [rowDual.slice(), columnDual.slice()];
  for (let i = 0; i < matrix.rows; i++) assignment.assignCheaply(i);
  for (let i = 0; i < matrix.rows; i++) if (columnOf[i] < 0) assignment.augment(i);
  if (rowOf.includes(-1)) throw new SingularMatrix(rowOf.indexOf(-1));
  const hasDrifted = rowDual.some((dual, i) => dual - firstRowDual[i] > LARGEST_DRIFT);
  const exponents = hasDrifted ? firstRowDual : rowDual;
  for (let i = 0; i < matrix.rows; i++)
    if (rowLength(matrix, i) > LONG_ROW) exponents[i] -= Math.log2(rowLength(matrix, i));
  return {
    rowOf,
    rowScale: powersOfTwo(exponents),
    columnScale: powersOfTwo(hasDrifted ? firstColumnDual : columnDual),
  };
}
