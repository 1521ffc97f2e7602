// A picture of a Jacobian's entries, each in the colour of the product that it is read from.
import type { Compression } from "../../src/runtime/compression.js";

/** Okabe and Ito's colours, which stay apart under colour blindness. */
const PALETTE = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442"];
/** A larger matrix is drawn in blocks, to keep the file small. */
const MAX_CELLS = 160;
const [SIDE, MARGIN, HEADING, KEY_WIDTH, KEY_HEIGHT, MAX_KEYS] = [480, 20, 62, 120, 18, 16];

const colourOf = (product: number): string =>
  PALETTE[product] ??
  `hsl(${Math.round((product * 137.5) % 360)}, 55%, ${35 + (product % 3) * 12}%)`;
const counted = (count: number, one: string, many = `${one}s`): string =>
  `${count} ${count === 1 ? one : many}`;
const text = (x: number, y: number, content: string, more = ""): string =>
  `<text x="${x}" y="${y}"${more}>${content.replace(/[&<>]/g, (it) => `&#${it.charCodeAt(0)};`)}</text>`;
const box = (x: number, y: number, width: number, height: number, more: string): string =>
  `<rect x="${x}" y="${y}" width="${width}" height="${height}" ${more}/>`;

export function sparsityPicture(name: string, compression: Compression): string {
  const { pattern, product, tangents, sweeps } = compression;
  const { rows, columns, rowStart, columnIndex } = pattern;
  const block = Math.ceil(Math.max(rows, columns, 1) / MAX_CELLS);
  const [down, across] = [Math.ceil(rows / block), Math.ceil(columns / block)];
  const cell = Math.min(32, Math.floor(SIDE / Math.max(down, across, 1)));
  const cells = new Map<number, number>();
  for (let row = 0; row < rows; row++)
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++)
      cells.set(Math.floor(row / block) * across + Math.floor(columnIndex[k] / block), product[k]);
  const side = cell > 4 ? cell - 1 : cell;
  const entries = Array.from(cells, ([at, k]) => {
    const [x, y] = [MARGIN + (at % across) * cell, HEADING + Math.floor(at / across) * cell];
    return box(x, y, side, side, `fill="${colourOf(k)}"`);
  });

  const keysTop = HEADING + down * cell + 12;
  const keyCount = Math.min(tangents + sweeps, MAX_KEYS);
  const keys = Array.from({ length: keyCount }, (_, k) => {
    const [x, y] = [MARGIN + (k % 4) * KEY_WIDTH, keysTop + Math.floor(k / 4) * KEY_HEIGHT];
    const label = k < tangents ? `tangent ${k + 1}` : `sweep ${k - tangents + 1}`;
    return box(x, y, 11, 11, `fill="${colourOf(k)}"`) + text(x + 16, y + 10, label);
  });
  const summary = [
    counted(columnIndex.length, "entry", "entries"),
    counted(tangents, "column colour"),
    counted(sweeps, "row colour"),
    ...(block > 1 ? [`a square is ${block} × ${block}`] : []),
  ];
  const [width, height] = [SIDE + 2 * MARGIN, keysTop + Math.ceil(keyCount / 4) * KEY_HEIGHT + 10];
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" font-family="Helvetica, sans-serif" font-size="12">`,
    box(0, 0, width, height, 'fill="white"'),
    text(MARGIN, 28, `Jacobian of ${name}, ${rows} × ${columns}`, ' font-size="15"'),
    text(MARGIN, 47, summary.join(", ")),
    box(MARGIN - 2, HEADING - 2, across * cell + 3, down * cell + 3, 'fill="none" stroke="#999"'),
    ...entries,
    ...keys,
    "</svg>\n",
  ].join("\n");
}
