import fs from "node:fs";
import { buildMatrix } from "../../src/runtime/linear/pattern.js";
import type { SparseMatrix } from "../../src/runtime/linear/pattern.js";

/** Reads a real matrix in coordinate format, general or symmetric. */
export function readMatrixMarket(file: string): SparseMatrix {
  const lines = fs.readFileSync(file, "utf8").trim().split("\n");
  const [, symmetry] = /coordinate\s+real\s+(general|symmetric)/.exec(lines[0]) ?? [];
  if (!symmetry)
    throw new Error(`${file} is not a real general or symmetric matrix in coordinates.`);
  const [[rows, columns], ...entries] = lines
    .filter((line) => !line.startsWith("%"))
    .map((line) => line.trim().split(/\s+/).map(Number));
  const byRow = Array.from({ length: rows }, (): [number, number][] => []);
  for (const [i, j, value] of entries) {
    byRow[i - 1].push([j - 1, value]);
    if (symmetry === "symmetric" && i !== j) byRow[j - 1].push([i - 1, value]);
  }
  return buildMatrix(rows, columns, (i, add) => byRow[i].forEach(([j, value]) => add(j, value)));
}
