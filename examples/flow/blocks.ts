// Lists of 4 × 4 blocks, each held by rows, which act on four numbers for each node.

export const BLOCK = 16;

/** Adds a multiple of four columns of a Jacobian, from `firstColumn` on. */
export function addBlock(
  blocks: Float64Array,
  block: number,
  jacobian: number[][],
  factor: number,
  firstColumn = 0,
): void {
  for (let i = 0; i < 4; i++) {
    for (let j = 0; j < 4; j++)
      blocks[BLOCK * block + 4 * i + j] += factor * jacobian[i][firstColumn + j];
  }
}

export function addToDiagonal(blocks: Float64Array, block: number, value: number): void {
  for (let i = 0; i < 4; i++) blocks[BLOCK * block + 5 * i] += value;
}

/** Adds a block's product with node `from` of x to node `to` of the sums. */
export function addProduct(
  sums: Float64Array,
  to: number,
  blocks: Float64Array,
  block: number,
  x: Float64Array,
  from: number,
): void {
  const [a, b, c, d] = [x[4 * from], x[4 * from + 1], x[4 * from + 2], x[4 * from + 3]];
  for (let i = 0; i < 4; i++) {
    const row = BLOCK * block + 4 * i;
    sums[4 * to + i] +=
      blocks[row] * a + blocks[row + 1] * b + blocks[row + 2] * c + blocks[row + 3] * d;
  }
}
