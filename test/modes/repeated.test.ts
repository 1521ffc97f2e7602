// The modes that run a function several times, in what one call at one point cannot show.
import { expect, test } from "vitest";
import { expand } from "../support/check/first-order.js";
import { compiled } from "./support.js";

const m = await compiled(`
/** @differentiable jacobian sparse-jacobian @wrt x */
export function gather(x: number[], from: number[]): number[] {
  return from.map((k, i) => (x[i] > 0 ? x[i] * x[k] : 3 * x[i]));
}

/** @differentiable jacobian sparse-jacobian */
export function inPlace(a: Float64Array, b: Float64Array): void {
  for (let i = 1; i < a.length; i++) a[i] = a[i] * b[i - 1];
}

/** @differentiable sparse-jacobian @wrt x */
export function appending(x: number[], out: number[]): void {
  for (let i = 0; i < x.length; i++) out[i] = x[i] * x[i];
}

/** @differentiable sparse-jacobian */
export function squared(x: number[]): number[] {
  let power = x[0];
  for (let k = 0; k < 200; k++) power = (power * x[1] + power) / 2;
  return [x[2] > 0 ? power + x[2] : power + x[3]];
}

/** @differentiable tangents jacobian sparse-jacobian @wrt x */
export function noisy(x: number[], draw: () => number): number[] {
  const k = draw();
  x[0] *= 2;
  return [x.reduce((sum, item) => sum + k * item * item, 0), ...x.map((item) => k * item * x[0])];
}

/** @differentiable hessian sparse-hessian @wrt x */
export function noisySum(x: number[], draw: () => number): number {
  const k = draw();
  x[0] *= 2;
  return x.reduce((sum, item) => sum + k * item * x[0], 0);
}

/** @differentiable jacobian sparse-jacobian @wrt rows */
export function lending(rows: number[][], out: { held: number[]; sum: number }): void {
  out.sum = rows[0][0] * rows[1][0];
  out.held = rows[1];
}

/** @differentiable jacobian sparse-jacobian */
export function banded(x: number[]): number[] {
  return x.map((item, i) => x.slice(i, i + 37).reduce((sum, other) => sum + item * other, 0));
}

/** @differentiable sparse-jacobian hessian sparse-hessian */
export function optional(scale: number | undefined, x: number[]): number {
  return (scale ?? 2) * x[0] * x[1];
}

/** @differentiable sparse-jacobian */
export function picky(x: number[]): number[] {
  if (x[0] < 0) throw new RangeError("negative");
  return x.map((item) => item * item);
}
`);

test("a changed branch, size or index array gives the right matrix", () => {
  const calls = [
    [
      [1, 2, 3],
      [1, 2, 0],
    ],
    [
      [4, 5, 6],
      [1, 2, 0],
    ],
    [
      [4, 5, 6],
      [2, 0, 1],
    ],
    [
      [4, -5, 6],
      [2, 0, 1],
    ],
    [
      [4, -5, 6, 7],
      [2, 0, 1],
    ],
    [
      [4, -5, 6, 7],
      [2, 0, 1, 1],
    ],
    [[], []],
  ];
  for (const [x, from] of [...calls, ...calls.toReversed()]) {
    const { value, jacobian } = m.gatherSparseJacobian(x, from);
    expect({ value, jacobian: expand(jacobian) }).toEqual(m.gatherJacobian(x, from));
    expect(jacobian.columns).toBe(x.length);
  }
});

test("a partial that is 0 at the point keeps its place", () => {
  const { jacobian } = m.gatherSparseJacobian([2, 0], [1]);
  expect([[...jacobian.columnIndex], [...jacobian.values]]).toEqual([
    [0, 1],
    [0, 2],
  ]);
});

test("a change is noticed next to an input with 2²⁰⁰ paths", () => {
  const columnsAt = (sign: number) => [
    ...m.squaredSparseJacobian([1, 1, sign, 1]).jacobian.columnIndex,
  ];
  expect([columnsAt(1), columnsAt(-1)]).toEqual([
    [0, 1, 2],
    [0, 1, 3],
  ]);
});

test("arguments may share memory in one call and not in the next", () => {
  for (const isShared of [false, true, false]) {
    const args = () => {
      const a = Float64Array.of(2, 3, 4, 5);
      return [a, isShared ? a : Float64Array.of(6, 7, 8, 9)];
    };
    const [sparse, dense] = [args(), args()];
    expect(expand(m.inPlaceSparseJacobian(...sparse).jacobian)).toEqual(
      m.inPlaceJacobian(...dense).jacobian,
    );
    expect(sparse).toEqual(dense);
  }
});

test("an output may start empty or full", () => {
  for (const out of [[], [], [0, 0], [7, 7], [9]]) {
    expect(expand(m.appendingSparseJacobian([2, 3], out).jacobian)).toEqual([
      [4, 0],
      [0, 6],
    ]);
    expect(out).toEqual([4, 9]);
  }
});

test("an output may come to hold a part of an input", () => {
  const args = () => [
    [
      [2, 3],
      [4, 5],
    ],
    { held: [0, 0], sum: 0 },
  ];
  const { jacobian } = m.lendingJacobian(...args());
  for (let call = 0; call < 3; call++)
    expect(expand(m.lendingSparseJacobian(...args()).jacobian)).toEqual(jacobian);
});

test("a wide band takes many passes", () => {
  const x = Array.from({ length: 60 }, (_, k) => k + 1);
  for (const at of [x, x.toReversed()])
    expect(expand(m.bandedSparseJacobian(at).jacobian)).toEqual(m.bandedJacobian(at).jacobian);
});

test("a number that is left out has no row and no column", () => {
  const x = [3, 5];
  const hessians = new Map([
    [
      undefined,
      [
        [0, 2],
        [2, 0],
      ],
    ],
    [
      7,
      [
        [0, 5, 3],
        [5, 0, 7],
        [3, 7, 0],
      ],
    ],
  ]);
  for (const [scale, hessian] of hessians) {
    expect(m.optionalHessian(scale, x).hessian).toEqual(hessian);
    expect(expand(m.optionalSparseHessian(scale, x).hessian)).toEqual(hessian);
  }
  expect(expand(m.optionalSparseJacobian(undefined, x).jacobian)).toEqual([[10, 6]]);
});

test("neither a throw nor a change to a result spoils later calls", () => {
  const first = m.pickySparseJacobian([1, 2]).jacobian;
  const second = m.pickySparseJacobian([3, 4]).jacobian;
  expect([...first.values]).toEqual([2, 4]);
  for (const part of [second.rowStart, second.columnIndex, second.values]) part.fill(0);
  expect(expand(m.pickySparseJacobian([5, 6]).jacobian)).toEqual([
    [10, 0],
    [0, 12],
  ]);
  expect(() => m.pickySparseJacobian([-1, 2])).toThrow("negative");
  expect(expand(m.pickySparseJacobian([1, 2]).jacobian)).toEqual([
    [2, 0],
    [0, 4],
  ]);
});

const START = [1, 2, 3, 4, 5, 6, 7, 8, 9];
const AFTER = START.with(0, 2);
const unit = (j: number) => START.map((_, k) => Number(k === j));
// At k = 5, with x[0] doubled on the way in.
const JACOBIAN = [
  AFTER.map((item, j) => (j === 0 ? 40 : 10 * item)),
  ...AFTER.map((item, i) => unit(i).map((one, j) => (j > 0 ? 10 * one : i > 0 ? 10 * item : 40))),
];
const HESSIAN = START.map((_, i) => START.map((_, j) => (i + j === 0 ? 40 : i * j === 0 ? 10 : 0)));

type Run = (x: number[], draw: () => number) => unknown;

const viaTangents: Run = (x, draw) => {
  const ds = START.map((_, j) => ({ x: unit(j), return: [] }));
  m.noisyTangents(ds, x, draw);
  return JACOBIAN.map((_, i) => ds.map((d) => d.return[i]));
};

test.each<[string, Run, unknown]>([
  ["Jacobian", (x, draw) => m.noisyJacobian(x, draw).jacobian, JACOBIAN],
  ["SparseJacobian", (x, draw) => expand(m.noisySparseJacobian(x, draw).jacobian), JACOBIAN],
  ["Tangents", viaTangents, JACOBIAN],
  ["Tangents, with no direction,", (x, draw) => m.noisyTangents([], x, draw)[1], 20],
  ["Hessian", (x, draw) => m.noisySumHessian(x, draw).hessian, HESSIAN],
  ["SparseHessian", (x, draw) => expand(m.noisySumSparseHessian(x, draw).hessian), HESSIAN],
])("f%s has each side effect once", (_, run, expected) => {
  for (let call = 0; call < 2; call++) {
    const x = [...START];
    let draws = 0;
    expect(run(x, () => 5 + draws++)).toEqual(expected);
    expect([draws, x]).toEqual([1, AFTER]);
  }
});
