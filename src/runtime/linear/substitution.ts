// Solves with LU factors that are held front by front.

/** What one front adds to the factors. L has ones on its diagonal, which are not stored. */
export interface Block {
  readonly size: number;
  readonly pivots: number;
  /** From `start`: the columns of the pivots in full, then the first `pivots` entries of the others. */
  readonly numbers: Float64Array;
  readonly start: number;
  /** Which rows and columns of the matrix the front has, those of the pivots first. */
  readonly indices: Int32Array;
  readonly rowsAt: number;
  readonly columnsAt: number;
}

/** Where column `j` of a block begins. */
const columnAt = ({ start, size, pivots }: Block, j: number): number =>
  j < pivots ? start + j * size : start + pivots * size + (j - pivots) * pivots;

/** Solves LUx = b, and overwrites b. */
export function substitute(blocks: readonly Block[], b: Float64Array): Float64Array {
  const x = new Float64Array(b.length);
  const local = new Float64Array(b.length);
  for (const { size, pivots, numbers, start, indices, rowsAt } of blocks) {
    for (let i = 0; i < size; i++) local[i] = b[indices[rowsAt + i]];
    for (let j = 0, at = start; j < pivots; j++, at += size) {
      const known = local[j];
      if (known !== 0) for (let i = j + 1; i < size; i++) local[i] -= known * numbers[at + i];
    }
    for (let i = 0; i < size; i++) b[indices[rowsAt + i]] = local[i];
  }
  for (let k = blocks.length - 1; k >= 0; k--) {
    const { size, pivots, numbers, indices, rowsAt, columnsAt } = blocks[k];
    for (let i = 0; i < pivots; i++) local[i] = b[indices[rowsAt + i]];
    for (let j = size - 1; j >= 0; j--) {
      const at = columnAt(blocks[k], j);
      if (j < pivots) x[indices[columnsAt + j]] = local[j] / numbers[at + j];
      const known = x[indices[columnsAt + j]];
      const height = Math.min(j, pivots);
      for (let i = 0; i < height; i++) local[i] -= known * numbers[at + i];
    }
  }
  return x;
}

/** Solves UᵀLᵀx = b, and overwrites b. */
export function substituteTransposed(blocks: readonly Block[], b: Float64Array): Float64Array {
  const x = new Float64Array(b.length);
  const local = new Float64Array(b.length);
  for (const block of blocks) {
    const { size, pivots, numbers, indices, columnsAt } = block;
    for (let j = 0; j < size; j++) {
      const at = columnAt(block, j);
      const height = Math.min(j, pivots);
      let rest = b[indices[columnsAt + j]];
      for (let i = 0; i < height; i++) rest -= local[i] * numbers[at + i];
      if (j < pivots) local[j] = rest /= numbers[at + j];
      b[indices[columnsAt + j]] = rest;
    }
  }
  for (let k = blocks.length - 1; k >= 0; k--) {
    const { size, pivots, numbers, start, indices, rowsAt, columnsAt } = blocks[k];
    for (let i = pivots; i < size; i++) local[i] = x[indices[rowsAt + i]];
    for (let j = pivots - 1; j >= 0; j--) {
      const at = start + j * size;
      let rest = b[indices[columnsAt + j]];
      for (let i = j + 1; i < size; i++) rest -= local[i] * numbers[at + i];
      x[indices[rowsAt + j]] = local[j] = rest;
    }
  }
  return x;
}

export function smallestPivot(blocks: readonly Block[]): number {
  let smallest = Infinity;
  for (const { size, pivots, numbers, start } of blocks)
    for (let j = 0; j < pivots; j++)
      smallest = Math.min(smallest, Math.abs(numbers[start + j * size + j]));
  return smallest;
}
