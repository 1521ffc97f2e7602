// Sparse matrices of the kinds that simulations make.
import { buildMatrix, forEachEntry } from "../../src/runtime/linear/pattern.js";
import type { SparseMatrix } from "../../src/runtime/linear/pattern.js";

/** Numbers in [0, 1), the same on each run. */
export function randomNumbers(seed: number): () => number {
  return () => (seed = (seed * 48271) % 2147483647) / 2147483647;
}

export function shuffled(n: number, random: () => number): number[] {
  const keys = Array.from({ length: n }, random);
  return [...keys.keys()].sort((a, b) => keys[a] - keys[b]);
}

/** Diffusion on a grid, with central differences for a `wind` along each axis. */
export function grid(side: number, dimensions: number, wind = 0): SparseMatrix {
  return buildMatrix(side ** dimensions, side ** dimensions, (i, add) => {
    add(i, 2 * dimensions);
    for (let stride = 1; stride < side ** dimensions; stride *= side) {
      const at = Math.floor(i / stride) % side;
      if (at > 0) add(i - stride, -1 - wind);
      if (at < side - 1) add(i + stride, -1 + wind);
    }
  });
}

/** Stokes flow on a staggered grid that is open on two sides. The pressures have no diagonal. */
export function stokes(side: number): SparseMatrix {
  const [diffusion, cells] = [grid(side, 2), side * side];
  return buildMatrix(3 * cells, 3 * cells, (row, add) => {
    const [field, cell] = [Math.floor(row / cells), row % cells];
    [1, side].forEach((stride, axis) => {
      const at = Math.floor(cell / stride) % side;
      if (field === axis) {
        forEachEntry(diffusion, cell, (j, value) => add(axis * cells + j, value));
        add(2 * cells + cell, -1 / side);
        if (at < side - 1) add(2 * cells + cell + stride, 1 / side);
      } else if (field === 2) {
        add(axis * cells + cell, -1 / side);
        if (at > 0) add(axis * cells + cell - stride, 1 / side);
      }
    });
  });
}

/** With the equations in one random order and the unknowns in another. */
export function scrambled(matrix: SparseMatrix): SparseMatrix {
  const random = randomNumbers(1);
  const [rowOf, columnOf] = [0, 1].map(() => shuffled(matrix.rows, random));
  return buildMatrix(matrix.rows, matrix.columns, (i, add) =>
    forEachEntry(matrix, rowOf[i], (j, value) => add(columnOf[j], value)),
  );
}
