// Reads a sparse matrix out of its products.
import type { Compression } from "./compression.js";
import type { Numbers } from "./numbers.js";
import { groupBy } from "./linear/pattern.js";
import type { Pattern, SparseMatrix } from "./linear/pattern.js";

/** This many products are gathered from at once, which fills the matrix in order with bounded memory. */
const BATCH = 16;

export class Assembly {
  /** A row for each batch, of the entries that it holds. */
  private readonly batches: Pattern;
  /** Where each of those stands in `buffer`. */
  private readonly sources: Int32Array;
  private readonly buffer: Float64Array;
  private readonly stride: number;
  private readonly count: number;

  constructor(readonly compression: Compression) {
    const { pattern, product, position, tangents, sweeps } = compression;
    // The products for a Hessian have one more number, for the value.
    const stride = (this.stride = Math.max(pattern.rows, pattern.columns) + 1);
    this.count = tangents + sweeps;
    const batchOf = product.map((k) => Math.floor(k / BATCH));
    this.batches = groupBy(batchOf, Math.ceil(this.count / BATCH));
    this.sources = this.batches.columnIndex.map((k) => (product[k] % BATCH) * stride + position[k]);
    this.buffer = new Float64Array(Math.min(this.count, BATCH) * stride);
  }

  /** `multiply` hands each product to `take`, in order. */
  matrix(multiply: (take: (product: Numbers) => void) => void): SparseMatrix {
    const { pattern } = this.compression;
    const values = new Float64Array(this.sources.length);
    let taken = 0;
    multiply((product) => {
      product.copyTo(this.buffer, (taken++ % BATCH) * this.stride);
      if (taken % BATCH === 0 || taken === this.count)
        this.gather(Math.ceil(taken / BATCH) - 1, values);
    });
    // The caller may change what it gets.
    const [rowStart, columnIndex] = [pattern.rowStart.slice(), pattern.columnIndex.slice()];
    return { ...pattern, rowStart, columnIndex, values };
  }

  private gather(batch: number, values: Float64Array): void {
    const { buffer, sources } = this;
    const { rowStart, columnIndex: entries } = this.batches;
    const end = rowStart[batch + 1];
    if (this.count <= BATCH) for (let k = 0; k < end; k++) values[k] = buffer[sources[k]];
    else for (let k = rowStart[batch]; k < end; k++) values[entries[k]] = buffer[sources[k]];
  }
}
