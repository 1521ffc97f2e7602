// Columns of one colour can share a direction. Each colouring takes time in proportion to the number
// of entries times the number of colours, as does evaluating the matrix once.
import { longestFirst, rowLength, transpose } from "./linear/pattern.js";
import type { Pattern } from "./linear/pattern.js";

export interface Colouring {
  /** For each column; −1 where it has no entries. */
  readonly colours: Int32Array;
  readonly count: number;
}

const withCount = (colours: Int32Array): Colouring => ({
  colours,
  count: colours.reduce((most, colour) => Math.max(most, colour + 1), 0),
});

/** No two columns of one colour meet in a row. */
export function colourColumns(pattern: Pattern): Colouring {
  const byColumn = transpose(pattern);
  const plain = colourInOrder(pattern, byColumn);
  let needed = 0;
  for (let row = 0; row < pattern.rows; row++) needed = Math.max(needed, rowLength(pattern, row));
  if (plain.count === needed || plain.count > 30) return plain;
  return colourBySaturation(pattern, byColumn, plain.count - 1) ?? plain;
}

function colourInOrder({ columns, rowStart, columnIndex }: Pattern, byColumn: Pattern): Colouring {
  const colours = new Int32Array(columns).fill(-1);
  const barredFor = new Int32Array(columns + 1).fill(-1);
  for (let column = 0; column < columns; column++) {
    if (rowLength(byColumn, column) === 0) continue;
    for (let at = byColumn.rowStart[column]; at < byColumn.rowStart[column + 1]; at++) {
      const row = byColumn.columnIndex[at];
      for (let k = rowStart[row]; columnIndex[k] < column; k++)
        barredFor[colours[columnIndex[k]]] = column;
    }
    let colour = 0;
    while (barredFor[colour] === column) colour++;
    colours[column] = colour;
  }
  return withCount(colours);
}

/** Brélaz's order: next the column with the fewest colours left. It gives up beyond `limit` colours. */
function colourBySaturation(
  pattern: Pattern,
  byColumn: Pattern,
  limit: number,
): Colouring | undefined {
  const { columns, rowStart, columnIndex } = pattern;
  const colours = new Int32Array(columns).fill(-1);
  const barred = new Int32Array(columns);
  const saturation = new Uint8Array(columns);
  const waiting = Array.from({ length: limit + 1 }, (): number[] => []);
  waiting[0] = Array.from(longestFirst(byColumn)).reverse();
  for (let level = 0; level >= 0;) {
    const column = waiting[level].pop();
    if (column === undefined) level--;
    if (column === undefined || colours[column] >= 0 || rowLength(byColumn, column) === 0) continue;
    const bit = ~barred[column] & (barred[column] + 1);
    colours[column] = 31 - Math.clz32(bit);
    if (colours[column] >= limit) return undefined;
    for (let at = byColumn.rowStart[column]; at < byColumn.rowStart[column + 1]; at++) {
      const row = byColumn.columnIndex[at];
      for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
        const other = columnIndex[k];
        if (colours[other] >= 0 || barred[other] & bit) continue;
        barred[other] |= bit;
        waiting[++saturation[other]].push(other);
        level = Math.max(level, saturation[other]);
      }
    }
  }
  return withCount(colours);
}

/**
 * A star colouring of a symmetric pattern: neighbours differ, and within a row only colours above the
 * row's own repeat. So an entry can be read from whichever of its two rows has the higher colour.
 */
export function colourStars(pattern: Pattern): Colouring {
  const { rows, rowStart, columnIndex } = pattern;
  const colours = new Int32Array(rows).fill(-1);
  const barredFor = new Int32Array(rows + 1).fill(-1);
  // The distinct colours in each row, so that a dense row is not read once for each of its entries.
  const seen = new Int32Array(columnIndex.length);
  const seenEnd = rowStart.slice();
  for (const column of longestFirst(pattern)) {
    if (rowLength(pattern, column) === 0) break;
    for (let at = rowStart[column]; at < rowStart[column + 1]; at++) {
      const row = columnIndex[at];
      if (row === column) continue;
      const own = colours[row];
      if (own >= 0) barredFor[own] = column;
      for (let k = rowStart[row]; k < seenEnd[row]; k++)
        if (own < 0 || seen[k] < own) barredFor[seen[k]] = column;
    }
    let colour = 0;
    while (barredFor[colour] === column) colour++;
    colours[column] = colour;
    for (let at = rowStart[column]; at < rowStart[column + 1]; at++) {
      const row = columnIndex[at];
      let k = rowStart[row];
      while (k < seenEnd[row] && seen[k] !== colour) k++;
      if (k === seenEnd[row]) seen[seenEnd[row]++] = colour;
    }
  }
  return withCount(colours);
}
