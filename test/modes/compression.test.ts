import fc from "fast-check";
import { expect, test } from "vitest";
import { compressHessian, compressJacobian } from "../../src/runtime/compression.js";
import type { Compression } from "../../src/runtime/compression.js";
import { detectPattern, joinNodes } from "../../src/runtime/dependencies.js";
import { buildPattern } from "../../src/runtime/linear/pattern.js";
import type { Pattern } from "../../src/runtime/linear/pattern.js";

const range = (n: number) => Array.from({ length: n }, (_, k) => k);
const patternOf = (rows: number[][], columns: number) =>
  buildPattern(rows.length, columns, (row, add) => rows[row].forEach((column) => add(column)));
const rowsOf = ({ rows, rowStart, columnIndex }: Pattern) =>
  range(rows).map((row) => [...columnIndex.subarray(rowStart[row], rowStart[row + 1])]);

/** Multiplies `matrix` with the seeds, and reads the entries back from the products. */
function recover(matrix: number[][], { tangents, seeds, product, position }: Compression) {
  const sum = (numbers: number[]) => numbers.reduce((a, b) => a + b, 0);
  const products = rowsOf(seeds).map((seed, k) =>
    k < tangents
      ? matrix.map((row) => sum(seed.map((j) => row[j])))
      : matrix[0].map((_, j) => sum(seed.map((i) => matrix[i][j]))),
  );
  return Array.from(product, (k, entry) => products[k][position[entry]]);
}

const SIZE = 24;
const index = fc.nat(SIZE - 1);
const someRow = fc.oneof(
  { weight: 12, arbitrary: fc.array(index, { maxLength: 3 }) },
  { weight: 1, arbitrary: fc.constant(range(SIZE)) },
);

test("every entry of a Jacobian is recovered, with sweeps and without", () => {
  const someRows = fc.array(someRow, { minLength: 1, maxLength: 30, size: "max" });
  const property = fc.property(someRows, fc.boolean(), (rows, maySweep) => {
    const matrix = rows.map((row, i) =>
      range(SIZE).map((j) => (row.includes(j) ? 1 + i * SIZE + j : 0)),
    );
    const compression = compressJacobian(patternOf(rows, SIZE), maySweep);
    expect(recover(matrix, compression)).toEqual(matrix.flat().filter(Boolean));
    if (!maySweep) expect(compression.sweeps).toBe(0);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test("every entry of a Hessian is recovered", () => {
  const property = fc.property(fc.array(someRow, { minLength: SIZE, maxLength: SIZE }), (rows) => {
    const entry = (i: number, j: number) =>
      rows[i].includes(j) || rows[j].includes(i) ? 1 + Math.min(i, j) * SIZE + Math.max(i, j) : 0;
    const matrix = [
      range(SIZE).fill(0),
      ...range(SIZE).map((i) => range(SIZE).map((j) => entry(i, j))),
    ];
    const compression = compressHessian(patternOf([[], ...rows], SIZE));
    expect(recover(matrix, compression)).toEqual(matrix.flat().filter(Boolean));
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

const N = 40_000;
const counts = ({ tangents, sweeps }: Compression) => [tangents, sweeps];
const jacobianCounts = (rows: number[][]) => counts(compressJacobian(patternOf(rows, N), true));

test("dense rows and columns take few products", () => {
  const diagonal = range(N).map((i) => [i]);
  const withColumn = range(N).map((i) => [0, i]);
  expect(jacobianCounts(diagonal)).toEqual([1, 0]);
  expect(jacobianCounts([range(N)])).toEqual([0, 1]);
  expect(jacobianCounts(withColumn)).toEqual([2, 0]);
  expect(jacobianCounts([range(N), ...diagonal])).toEqual([0, 2]);
  expect(jacobianCounts([range(N), ...withColumn])).toEqual([2, 1]);
  expect(counts(compressHessian(patternOf([[], ...withColumn], N)))).toEqual([2, 0]);
});

test("a five-point stencil takes at most 7 colours", () => {
  const side = Math.sqrt(N);
  const rows = range(N).map((k) =>
    [k - side, k % side ? k - 1 : -1, k, (k + 1) % side ? k + 1 : -1, k + side].filter(
      (j) => j >= 0 && j < N,
    ),
  );
  const [tangents, sweeps] = jacobianCounts(rows);
  expect(tangents + sweeps).toBeLessThanOrEqual(7);
});

test("detection finds what sets would, however much of the graph is shared", () => {
  const pairs = fc.array(fc.tuple(fc.nat(), fc.nat(8)), { maxLength: 600, size: "max" });
  const property = fc.property(pairs, (joins) => {
    const sets = range(SIZE + 1).map((node) => (node > 0 ? [node - 1] : []));
    const nodes = range(SIZE + 1);
    const found = detectPattern(nodes.slice(1), () => {
      for (const [far, near] of joins) {
        const [a, b] = [far % nodes.length, nodes.length - 1 - near];
        sets.push(range(SIZE).filter((j) => sets[a].includes(j) || sets[b].includes(j)));
        nodes.push(joinNodes(nodes[a], nodes[b]));
      }
      return nodes;
    });
    expect(rowsOf(found)).toEqual(sets);
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});
