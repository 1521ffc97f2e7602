// LU factorisation front by front (Duff and Reid, The multifrontal solution of unsymmetric sets of
// linear equations, 1984). A front sums its entries of the matrix and what its children left over.
// A pivot that is too small there is delayed to the parent, which copes with zeros on the diagonal.
import { rowLength } from "./pattern.js";
import type { SparseMatrix } from "./pattern.js";
import { areEqual } from "./analysis.js";
import type { Analysis } from "./analysis.js";
import { FACTOR_LIMIT, OversizedFactors } from "./failures.js";
import { Front } from "./front.js";
import type { Scaling } from "./matching.js";
import type { Block } from "./substitution.js";

/** Hands out runs of large arrays, because small typed arrays are slow to make. */
class Arena<T> {
  items: T;
  private used = 0;

  constructor(
    private readonly allocate: new (length: number) => T,
    private capacity: number,
  ) {
    this.items = new allocate(capacity);
  }

  /** Where the run begins in `items`, which may then be another array. */
  take(length: number): number {
    if (this.used + length > this.capacity) {
      this.capacity = Math.max(length, Math.min(this.capacity, 2 ** 20));
      this.items = new this.allocate(this.capacity);
      this.used = 0;
    }
    return (this.used += length) - length;
  }
}

class Factorisation {
  readonly blocks: Block[] = [];
  private readonly front: Front;
  private readonly numbers: Arena<Float64Array>;
  private readonly indices: Arena<Int32Array>;
  private factorSize = 0;
  /** For each front, how many of its pivots it has passed on. */
  private readonly delayed: Int32Array;
  /** For each variable: the last front that it was in, and where. */
  private readonly lastFront: Int32Array;
  private readonly position: Int32Array;
  /** Where the rows and columns that a child left over stand in the front. */
  private readonly places: Int32Array;
  /** The square matrices that fronts have left over for their parents. */
  private stack: Float64Array = new Float64Array(0);
  private top = 0;

  constructor(
    private readonly matrix: SparseMatrix,
    private readonly scaling: Scaling,
    private readonly analysis: Analysis,
    threshold: number,
  ) {
    const n = matrix.rows;
    this.front = new Front(new Int32Array(n), new Int32Array(n), threshold);
    this.numbers = new Arena(Float64Array, analysis.factorSize);
    this.indices = new Arena(Int32Array, 4 * n);
    this.delayed = new Int32Array(analysis.children.rows);
    this.lastFront = new Int32Array(n).fill(-1);
    this.position = new Int32Array(n);
    this.places = new Int32Array(n);
  }

  process(id: number): void {
    const { children, variables } = this.analysis;
    const summed = this.layOut(id);
    this.addEntries(id);
    let firstDelayed = rowLength(variables, id);
    for (let k = children.rowStart[id + 1] - 1; k >= children.rowStart[id]; k--) {
      this.addChild(children.columnIndex[k], firstDelayed);
      firstDelayed += this.delayed[children.columnIndex[k]];
    }
    const pivots = this.front.eliminate(summed);
    this.delayed[id] = summed - pivots;
    this.store(pivots);
  }

  /** Lists the front's own variables and the delayed ones, which it counts, and then all that they meet. */
  private layOut(id: number): number {
    const { front, lastFront, position, blocks, delayed } = this;
    const { children, variables, entries, entryVariable, rowOf } = this.analysis;
    let size = 0;
    const include = (variable: number): void => {
      if (lastFront[variable] === id) return;
      lastFront[variable] = id;
      position[variable] = size;
      front.rows[size] = rowOf[variable];
      front.columns[size++] = variable;
    };
    for (let k = variables.rowStart[id]; k < variables.rowStart[id + 1]; k++)
      include(variables.columnIndex[k]);
    for (let k = children.rowStart[id + 1] - 1; k >= children.rowStart[id]; k--) {
      const child = children.columnIndex[k];
      const { indices, rowsAt, columnsAt, pivots } = blocks[child];
      for (let at = pivots; at < pivots + delayed[child]; at++) {
        front.rows[size] = indices[rowsAt + at];
        front.columns[size++] = indices[columnsAt + at];
      }
    }
    const summed = size;
    for (let k = children.rowStart[id]; k < children.rowStart[id + 1]; k++) {
      const child = children.columnIndex[k];
      const { indices, columnsAt, pivots, size: end } = blocks[child];
      for (let at = pivots + delayed[child]; at < end; at++) include(indices[columnsAt + at]);
    }
    for (let k = entries.rowStart[id]; k < entries.rowStart[id + 1]; k++) {
      include(entryVariable[entries.columnIndex[k]]);
      include(this.matrix.columnIndex[entries.columnIndex[k]]);
    }
    const needed = this.factorSize + size * size;
    if (needed > FACTOR_LIMIT) throw new OversizedFactors(needed);
    front.clear(size);
    return summed;
  }

  private addEntries(id: number): void {
    const { position, matrix } = this;
    const { values, size } = this.front;
    const { rowScale, columnScale } = this.scaling;
    const { entries, entryVariable, rowOf } = this.analysis;
    for (let at = entries.rowStart[id]; at < entries.rowStart[id + 1]; at++) {
      const k = entries.columnIndex[at];
      const variable = entryVariable[k];
      const j = matrix.columnIndex[k];
      values[position[j] * size + position[variable]] +=
        rowScale[rowOf[variable]] * matrix.values[k] * columnScale[j];
    }
  }

  /** Takes what `child` left over off the stack. */
  private addChild(child: number, firstDelayed: number): void {
    const { places, stack, position } = this;
    const { values, size } = this.front;
    const { indices, columnsAt, pivots, size: childSize } = this.blocks[child];
    const count = childSize - pivots;
    for (let k = 0; k < count; k++)
      places[k] =
        k < this.delayed[child] ? firstDelayed + k : position[indices[columnsAt + pivots + k]];
    let from = (this.top -= count * count);
    for (let j = 0; j < count; j++) {
      const column = places[j] * size;
      for (let i = 0; i < count; i++) values[column + places[i]] += stack[from++];
    }
  }

  private store(pivots: number): void {
    const { values, size, rows, columns } = this.front;
    const length = size * size - (size - pivots) ** 2;
    const start = this.numbers.take(length);
    const rowsAt = this.indices.take(2 * size);
    const [numbers, indices] = [this.numbers.items, this.indices.items];
    for (let k = 0; k < size; k++) {
      indices[rowsAt + k] = rows[k];
      indices[rowsAt + size + k] = columns[k];
    }
    this.blocks.push({ size, pivots, numbers, start, indices, rowsAt, columnsAt: rowsAt + size });
    this.factorSize += length;

    const needed = this.top + (size - pivots) ** 2;
    if (needed > this.stack.length) {
      const larger = new Float64Array(Math.ceil(1.5 * needed));
      larger.set(this.stack.subarray(0, this.top));
      this.stack = larger;
    }
    const { stack } = this;
    let to = start;
    let top = this.top;
    for (let k = 0; k < pivots * size; k++) numbers[to++] = values[k];
    for (let column = pivots * size; column < size * size; column += size) {
      for (let i = 0; i < pivots; i++) numbers[to++] = values[column + i];
      for (let i = pivots; i < size; i++) stack[top++] = values[column + i];
    }
    this.top = top;
  }
}

/**
 * The derivative of a linear solve needs the factors that the solve has just had. So the latest
 * are kept, until the program next waits.
 */
let latest:
  { analysis: Analysis; values: Float64Array; threshold: number; blocks: Block[] } | undefined;
let isReleasePending = false;

function release(): void {
  latest = undefined;
  isReleasePending = false;
}

/** The factors of the scaled matrix. A pivot must be `threshold` times the largest entry of its column. */
export function factoriseFronts(
  matrix: SparseMatrix,
  scaling: Scaling,
  analysis: Analysis,
  threshold: number,
): Block[] {
  if (analysis.factorSize > FACTOR_LIMIT) throw new OversizedFactors(analysis.factorSize);
  const { values } = matrix;
  if (
    latest?.analysis === analysis &&
    latest.threshold === threshold &&
    areEqual(latest.values, values)
  )
    return latest.blocks;
  latest = undefined;
  const factorisation = new Factorisation(matrix, scaling, analysis, threshold);
  for (let id = 0; id < analysis.children.rows; id++) factorisation.process(id);
  latest = { analysis, values, threshold, blocks: factorisation.blocks };
  if (!isReleasePending) void Promise.resolve().then(release);
  isReleasePending = true;
  return factorisation.blocks;
}
