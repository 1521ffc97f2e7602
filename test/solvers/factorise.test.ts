import { factorise } from "adgen/solvers";
import { describe, expect, test } from "vitest";
import { magnitudes, multiply } from "../../src/runtime/linear/products.js";
import { SparseSystem } from "../../src/runtime/linear/sparse-system.js";
import { buildMatrix, compress, forEachEntry } from "../../src/runtime/linear/pattern.js";
import { grid, randomNumbers, scrambled, shuffled, stokes } from "./matrices.js";

const random = randomNumbers(7);
const vector = (n, entry = () => 1 + random()) => Float64Array.from({ length: n }, entry);
const square = (n, fill) => buildMatrix(n, n, fill);

/** The largest share of its terms by which an equation is missed. */
function misfit(matrix, x, rhs, transposed) {
  const terms = multiply(magnitudes(matrix), x.map(Math.abs), transposed);
  return multiply(matrix, x, transposed).reduce(
    (most, entry, i) => Math.max(most, Math.abs(entry - rhs[i]) / terms[i]),
    0,
  );
}

function expectSolved(matrix) {
  const { solve, solveTransposed } = factorise(matrix);
  const rhs = vector(matrix.rows);
  expect(misfit(matrix, solve(rhs), rhs, false)).toBeLessThan(1e-14);
  expect(misfit(matrix, solveTransposed(rhs), rhs, true)).toBeLessThan(1e-14);
}

/** Diffusion between insulated walls, which leaves a constant free. */
function insulated(side, dimensions) {
  const pattern = grid(side, dimensions);
  return square(pattern.rows, (i, add) =>
    forEachEntry(pattern, i, (j) => {
      const conductance = j === i ? 0 : 1.5 + Math.sin(i + j);
      add(j, -conductance);
      add(i, conductance);
    }),
  );
}

test.for(
  Object.entries({
    "a plane grid": grid(40, 2),
    "a spatial grid": grid(11, 3),
    "a strong wind": grid(40, 2, 300),
    "a saddle point": stokes(24),
    "a scrambled wind": scrambled(grid(40, 2, 3)),
    "a scrambled saddle point": scrambled(stokes(16)),
    "a dense matrix": square(150, (_, add) => vector(150).forEach((v, j) => add(j, v - 1.5))),
    "a zero diagonal": square(400, (i, add) =>
      [i - 1, i + 1].forEach((j, k) => j >= 0 && j < 400 && add(j, 2 * k - 1)),
    ),
    "a full row and column": square(900, (i, add) => {
      if (i > 0) [0, i].forEach((j) => add(j, 1 + random()));
      else for (let j = 1; j < 900; j++) add(j, 1);
    }),
    "all steps of a leapfrog": square(3000, (i, add) =>
      [1, -1.99, 1].forEach((value, k) => i >= k && add(i - k, value)),
    ),
  }),
)("solves with $0, and with its transpose", ([, matrix]) => expectSolved(matrix));

test("solves random patterns of every small size", () => {
  for (let n = 1; n <= 120; n++) {
    const partner = shuffled(n, random);
    const matrix = square(n, (i, add) => {
      add(partner[i], 0.1 + random());
      for (let k = 0; k < n % 5; k++) add(Math.floor(n * random()), random() - 0.5);
    });
    expectSolved(matrix);
  }
});

test.for([grid(20, 2, 2), stokes(12)])(
  "the units of equations and unknowns do not matter",
  (plain) => {
    const [rows, columns] = [0, 1].map(() => vector(plain.rows, () => 10 ** (40 * random() - 20)));
    const matrix = square(plain.rows, (i, add) =>
      forEachEntry(plain, i, (j, value) => add(j, (rows[i] * value) / columns[j])),
    );
    const want = vector(plain.rows).map((entry, j) => entry * columns[j]);
    const x = factorise(matrix).solve(multiply(matrix, want));
    x.forEach((entry, j) => expect(entry / want[j]).toBeCloseTo(1, 9));
  },
);

test("the ordering keeps a grid's factors below half of its band", () => {
  expect(new SparseSystem(scrambled(grid(100, 2))).factorSize).toBeLessThan(100 ** 3 / 1.5);
});

test("a full row, whose entries add up, delays no pivots", () => {
  const matrix = square(2000, (i, add) => {
    if (i > 0) [-1, 1].forEach((value, k) => add(i - 1 + k, value));
    else for (let j = 0; j < 2000; j++) add(j, 1);
  });
  expect(new SparseSystem(matrix).factorSize).toBeLessThan(20 * 2000);
});

test("a solution does not depend on what was factorised before", () => {
  const first = scrambled(grid(12, 2, 3));
  const second = { ...first, values: first.values.map(() => random() - 0.5) };
  const rhs = vector(first.rows);
  const before = factorise(first).solve(rhs);
  expectSolved(second);
  expect(factorise(first).solve(rhs)).toEqual(before);
});

test("takes rows of numbers, copies them, and answers in the kind of the right-hand side", () => {
  const matrix = [
    [0, 2],
    [4, 1],
  ];
  const { solve, solveTransposed } = factorise(matrix);
  matrix[0][1] = NaN;
  expect(solve(Object.freeze([2, 9]))).toEqual([2, 1]);
  expect(solveTransposed(Float64Array.of(4, 5))).toEqual(Float64Array.of(2, 1));
  expect(solve([0, 0])).toEqual([0, 0]);
  expect(factorise([]).solve([])).toEqual([]);
});

describe("where factors are costly", () => {
  test.for([false, true])("iteration meets each equation (transposed: %s)", (transposed) => {
    const matrix = grid(32, 3, 0.5);
    const system = new SparseSystem(matrix, true);
    const rhs = vector(matrix.rows);
    expect(misfit(matrix, system.solve(rhs, transposed), rhs, transposed)).toBeLessThan(1e-14);
    expect(system.factorSize).toBe(0);
  });
});

describe("a singular matrix names an unknown", () => {
  const ratios = [0.1, 0.2, 0.3];
  test.for([
    [
      "an empty column",
      [
        [1, 0],
        [2, 0],
      ],
      /unknown 1$/,
    ],
    [
      "too few equations for two",
      [
        [1, 0, 0],
        [2, 0, 0],
        [1, 1, 1],
      ],
      /unknown [12]$/,
    ],
    [
      "equal columns",
      [
        [1, 0, 1],
        [0, 1, 0],
        [2, 0, 2],
      ],
      /unknown [02]$/,
    ],
    ["rounding alone", [0, 0.3, 0.6].map((by) => ratios.map((it) => it + by)), /unknown \d$/],
    ["insulated walls", insulated(60, 2), /unknown \d+$/],
  ])("$0", ([, matrix, ending]) => {
    expect(() => factorise(matrix)).toThrow("factorise: matrix is singular: it does not determine");
    expect(() => factorise(matrix)).toThrow(ending);
  });

  test("but an ill-conditioned one is solved", () => {
    const hilbert = Array.from({ length: 10 }, (_, i) => vector(10, (_, j) => 1 / (i + j + 1)));
    expectSolved(compress(hilbert, 10));
  });
});

test.for([
  [3, "matrix must be an array of rows or a SparseMatrix"],
  [[[1, 2], [3]], "matrix[1] has 1 entries for 2 unknowns"],
  [
    [
      [1, 2],
      [NaN, 4],
    ],
    "matrix[1][0] is NaN, not a finite number",
  ],
  [{ ...grid(2, 1), columns: 3 }, "matrix has 3 columns for 2 unknowns"],
  [{ ...grid(2, 1), rows: 3 }, "matrix.rowStart has 3 entries, but 3 rows need 4"],
  [{ ...grid(2, 1), rowStart: [0, 5, 4] }, "matrix.rowStart[2] is 4, after 5"],
  [{ ...grid(2, 1), values: [1] }, "matrix.values has 1 entries, but rowStart ends at 4"],
  [{ ...grid(2, 1), columnIndex: [0, 1, 2, 0] }, "matrix.columnIndex[2] is 2, which is none of"],
])("names the cause: $1", ([matrix, message]) => {
  expect(() => factorise(matrix)).toThrow(`factorise: ${message}`);
});

test("names what is wrong with a right-hand side", () => {
  const { solve, solveTransposed } = factorise(grid(2, 1));
  expect(() => solve([1])).toThrow("solve: rhs has 1 entries for 2 equations");
  expect(() => solveTransposed([1, NaN])).toThrow("solveTransposed: rhs[1] is NaN");
});
