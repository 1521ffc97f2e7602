// How to get a sparse matrix from few products with it.
import { colourColumns, colourStars } from "./colouring.js";
import type { Colouring } from "./colouring.js";
import {
  buildPattern,
  forEachInRow,
  groupBy,
  longestFirst,
  rowLength,
  transpose,
} from "./linear/pattern.js";
import type { Pattern } from "./linear/pattern.js";

/** The products are numbered: first the tangents, then the reverse sweeps. */
export interface Compression {
  readonly pattern: Pattern;
  readonly tangents: number;
  readonly sweeps: number;
  /** A row for each product, of the inputs or outputs that are 1 in its seed. */
  readonly seeds: Pattern;
  /** For each entry: the product that holds it, and where. */
  readonly product: Int32Array;
  readonly position: Int32Array;
}

/** Recording for reverse sweeps costs about as much as this many products. */
const RECORDING = 2;

interface Split {
  /** Whether each row comes from a reverse sweep. */
  readonly isSwept: Uint8Array;
  readonly columns: Colouring;
  readonly rows: Colouring;
}

const costOf = (tangents: number, sweeps: number): number =>
  tangents + sweeps + (tangents > 0 && sweeps > 0 ? RECORDING : 0);

function splitAt(pattern: Pattern, sweptRows: Int32Array): Split {
  const isSwept = new Uint8Array(pattern.rows);
  for (const row of sweptRows) isSwept[row] = 1;
  const part = (side: number): Pattern =>
    sweptRows.length === (side ? pattern.rows : 0)
      ? pattern
      : buildPattern(pattern.rows, pattern.columns, (row, add) => {
          if (isSwept[row] === side) forEachInRow(pattern, row, add);
        });
  return { isSwept, columns: colourColumns(part(0)), rows: colourColumns(transpose(part(1))) };
}

/** Sweeps for none of the rows, for all, or for the longest ones: whichever takes fewest products. */
function bestSplit(pattern: Pattern): Split {
  const order = longestFirst(pattern);
  // A row needs a tangent for each of its entries, and a column a sweep for each of its swept ones.
  const bounds = new Int32Array(pattern.rows + 1);
  const heights = new Int32Array(pattern.columns);
  let tallest = 0;
  const count = (column: number): number => (tallest = Math.max(tallest, ++heights[column]));
  order.forEach((row, swept) => {
    bounds[swept] = costOf(rowLength(pattern, row), tallest);
    forEachInRow(pattern, row, count);
  });
  bounds[pattern.rows] = tallest;
  const lowest = bounds.indexOf(bounds.reduce((a, b) => Math.min(a, b)));
  let best = splitAt(pattern, order.subarray(0, lowest));
  const cost = ({ columns, rows }: Split): number => costOf(columns.count, rows.count);
  for (const swept of [0, pattern.rows]) {
    if (swept === lowest || bounds[swept] >= cost(best)) continue;
    const other = splitAt(pattern, order.subarray(0, swept));
    if (cost(other) < cost(best)) best = other;
  }
  return best;
}

export function compressJacobian(pattern: Pattern, maySweep: boolean): Compression {
  const { rowStart, columnIndex } = pattern;
  const { isSwept, columns, rows } = maySweep
    ? bestSplit(pattern)
    : splitAt(pattern, new Int32Array(0));
  const product = new Int32Array(columnIndex.length);
  const position = new Int32Array(columnIndex.length);
  for (let row = 0; row < pattern.rows; row++)
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
      const column = columnIndex[k];
      product[k] = isSwept[row] ? columns.count + rows.colours[row] : columns.colours[column];
      position[k] = isSwept[row] ? column : row;
    }
  const inputs = groupBy(columns.colours, columns.count);
  const outputs = groupBy(rows.colours, rows.count);
  const size = Math.max(pattern.rows, pattern.columns);
  const seeds = buildPattern(columns.count + rows.count, size, (k, add) =>
    k < columns.count
      ? forEachInRow(inputs, k, add)
      : forEachInRow(outputs, k - columns.count, add),
  );
  return { pattern, tangents: columns.count, sweeps: rows.count, seeds, product, position };
}

/** `found` is the pattern of the Jacobian of `{ value, grad }`, whose first row belongs to the value. */
export function compressHessian(found: Pattern): Compression {
  const size = found.columns;
  const mirrored = transpose(found);
  const pattern = buildPattern(size, size, (row, add) => {
    forEachInRow(found, row + 1, add);
    forEachInRow(mirrored, row, (other) => other > 0 && add(other - 1));
  });
  const { rowStart, columnIndex } = pattern;
  const { colours, count } = colourStars(pattern);
  const product = new Int32Array(columnIndex.length);
  const position = new Int32Array(columnIndex.length);
  for (let row = 0; row < size; row++)
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
      const column = columnIndex[k];
      product[k] = Math.min(colours[row], colours[column]);
      position[k] = 1 + (colours[row] > colours[column] ? row : column);
    }
  return { pattern, tangents: count, sweeps: 0, seeds: groupBy(colours, count), product, position };
}
