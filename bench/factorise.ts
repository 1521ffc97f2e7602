// The sparse factorisation beside SuperLU. It needs a Python with SciPy, named in PYTHON.
// Run `npx tsx bench/factorise.ts [file.mtx …]`; without files it takes matrices of its own.
import { execFileSync } from "node:child_process";
import path from "node:path";
import { SparseSystem } from "../src/runtime/linear/sparse-system.js";
import type { SparseMatrix } from "../src/runtime/linear/pattern.js";
import { grid, scrambled, stokes } from "../test/solvers/matrices.js";
import { readMatrixMarket } from "./linear/matrix-market.js";
import { duration, figure, printTable } from "./markdown.js";

interface Cost {
  seconds: number;
  entries: number;
}

const OWN: Record<string, () => SparseMatrix> = {
  "Diffusion, 300²": () => grid(300, 2),
  "Convection, 300², shuffled": () => scrambled(grid(300, 2, 0.8)),
  "Diffusion, 24³": () => grid(24, 3),
  "Stokes, 120²": () => stokes(120),
};
const RUNS = 3;

function ours(matrix: SparseMatrix): Cost {
  const before = process.cpuUsage();
  const { factorSize } = new SparseSystem(matrix);
  const { user, system } = process.cpuUsage(before);
  return { seconds: (user + system) / 1e6, entries: factorSize };
}

/** An explicit zero makes the pattern a new one, whose analysis is not known. */
const withZeros = (matrix: SparseMatrix, count: number): SparseMatrix => ({
  ...matrix,
  rowStart: matrix.rowStart.map((start, i) => (i === matrix.rows ? start + count : start)),
  columnIndex: Int32Array.from([
    ...matrix.columnIndex,
    ...new Array(count).fill(matrix.columnIndex.at(-1)),
  ]),
  values: Float64Array.from([...matrix.values, ...new Array(count).fill(0)]),
});

function superLu(matrix: SparseMatrix): Cost {
  const input = JSON.stringify(matrix, (_, it) =>
    ArrayBuffer.isView(it) ? [...(it as Float64Array)] : it,
  );
  const script = path.join(import.meta.dirname, "linear/superlu.py");
  const env = { ...process.env, OPENBLAS_NUM_THREADS: "1" };
  return JSON.parse(
    execFileSync(process.env.PYTHON ?? "python3", [script], { input, env }).toString(),
  );
}

function compare(name: string, matrix: SparseMatrix): string[] {
  const best = (next: (run: number) => SparseMatrix): Cost =>
    Array.from({ length: RUNS }, (_, run) => ours(next(run))).sort(
      (a, b) => a.seconds - b.seconds,
    )[0];
  const first = best((run) => withZeros(matrix, RUNS - 1 - run));
  const again = best((run) => ({ ...matrix, values: matrix.values.map((it) => (run + 2) * it) }));
  const theirs = superLu(matrix);
  return [
    name,
    figure(matrix.rows),
    duration(first.seconds),
    figure(first.seconds / theirs.seconds),
    figure(again.seconds / theirs.seconds),
    figure(first.entries / theirs.entries),
  ];
}

const files = process.argv.slice(2);
// V8 optimises the code meanwhile.
for (const side of [30, 40, 50, 60])
  for (const matrix of [stokes(side), scrambled(grid(side, 2))]) ours(matrix);
printTable(
  ["Matrix", "Unknowns", "Time", "÷ SuperLU", "With a known pattern", "Entries ÷ SuperLU"],
  files.length > 0
    ? files.map((file) => compare(path.basename(file, ".mtx"), readMatrixMarket(file)))
    : Object.entries(OWN).map(([name, make]) => compare(name, make())),
);
