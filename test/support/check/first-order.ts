// The tangent is compared with differences, and every other first-order mode with the tangent.
import assert from "node:assert/strict";
import { isDeepStrictEqual } from "node:util";
import {
  byCell,
  get,
  layoutOf,
  numberAt,
  pathsIn,
  pathsUnder,
  set,
  showPath,
  zeros,
} from "../values.js";
import type { Path, Values } from "../values.js";
import { assertClose, dot, largest, weightsFor } from "./trial.js";
import type { Matrix, Trial } from "./trial.js";

/** The tangent's derivatives, a row per output and a column per input, and the scale of each row. */
export interface Reference {
  readonly slopes: Matrix;
  readonly sizes: readonly number[];
}

const unit = (items: readonly unknown[], k: number) => items.map((_, i) => Number(i === k));

function filled(shadow: Values, paths: readonly Path[], numbers: readonly number[]) {
  paths.forEach((path, k) => set(shadow, path, numbers[k]));
  return shadow;
}

const seeded = (trial: Trial, direction: readonly number[]) =>
  filled({ ...zeros(trial.point), return: zeros(trial.final.return) }, trial.inputs, direction);

/** A parameter that is not independent and receives only constants has no shadow to read. */
const tangentsIn = (trial: Trial, d: Values) =>
  trial.outputs.map((path) => {
    const isOptional = path[0] !== "return" && !trial.wrt.includes(path[0] as string);
    return numberAt(d, path) ?? (isOptional ? 0 : NaN);
  });

export function checkTangent(trial: Trial): Reference {
  const { inputs, outputs, expected, subject } = trial;
  const columns = inputs.map((_, j) => {
    const d = seeded(trial, unit(inputs, j));
    trial.call("Tangent", d);
    return tangentsIn(trial, d);
  });
  const slopes = outputs.map((_, i) => columns.map((column) => column[i]));
  const sizes = outputs.map((path, i) =>
    largest([...slopes[i], numberAt(trial.final, path) / 100, 1e-3]),
  );
  if (expected) {
    assert.deepEqual(
      expected.map((row) => row.length),
      slopes.slice(0, trial.resultCount).map((row) => row.length),
      "`expected` needs a number for each input and each number of the result",
    );
    expected.forEach((row, i) =>
      row.forEach((entry, j) => {
        const bound = subject.tolerance ? trial.rounding(sizes[i]) : 1e-13 * largest([entry]);
        assertClose(label(trial, "Tangent", i, j), slopes[i][j], entry, bound);
      }),
    );
  } else {
    const layout = layoutOf(trial.final);
    trial.assertSlopes(outputs.map(showPath), slopes, sizes, (args) => {
      args.return = subject.f(...Object.values(args));
      const isAlike = layoutOf(args) === layout;
      return outputs.map((path) => (isAlike ? numberAt(args, path) : NaN));
    });
  }
  return { slopes, sizes };
}

const label = (trial: Trial, suffix: string, i: number, j: number) =>
  `f${suffix}: d ${showPath(trial.outputs[i])} / d ${showPath(trial.inputs[j])}`;

/** Puts the numbers of `fresh` into the objects of `d`, wherever their layouts agree. */
function refill(trial: Trial, d: Values, fresh: Values, names: readonly string[]) {
  for (const name of names) {
    const paths = pathsIn(fresh[name], [name]);
    const isOwn = byCell(d, pathsUnder(d, Object.keys(d))).every((cell) => cell.length === 1);
    if (trial.isAliased || !isOwn || layoutOf(d[name]) !== layoutOf(fresh[name]))
      d[name] = fresh[name];
    else for (const path of paths) set(d, path, numberAt(fresh, path));
  }
}

function assertDirectional(
  trial: Trial,
  reference: Reference,
  what: string,
  d: Values,
  direction: number[],
) {
  tangentsIn(trial, d).forEach((got, i) => {
    const bound = trial.rounding(reference.sizes[i] * direction.length);
    const name = `${what}: the tangent of ${showPath(trial.outputs[i])}`;
    assertClose(name, got, dot(direction, reference.slopes[i]), bound);
  });
}

/** Several directions through one `d`, in which the outputs still hold the last call's tangents. */
export function checkReusedTangent(trial: Trial, reference: Reference) {
  const d = seeded(trial, weightsFor(trial.inputs, 0));
  const renewed = Object.keys(trial.point).filter((name) => {
    const layout = layoutOf(trial.point[name]);
    const keepsLayout = layout === "" || layout === layoutOf(trial.final[name]);
    return trial.isAliased || trial.wrt.includes(name) || !keepsLayout;
  });
  for (const round of [0, 1, 2]) {
    const direction = weightsFor(trial.inputs, round);
    refill(trial, d, seeded(trial, direction), renewed);
    trial.call("Tangent", d);
    assertDirectional(trial, reference, `fTangent, call ${round + 1} with one d`, d, direction);
  }
}

export function checkTangents(trial: Trial, reference: Reference) {
  for (const width of [1, 3, 11]) {
    const directions = Array.from({ length: width }, (_, k) => weightsFor(trial.inputs, k));
    const ds = directions.map((direction) => seeded(trial, direction));
    trial.call("Tangents", ds);
    ds.forEach((d, k) =>
      assertDirectional(trial, reference, `fTangents, ${k + 1} of ${width}`, d, directions[k]),
    );
  }
}

/**
 * Each output alone, then all at once through one `d`. A parameter that is only read is its own
 * final contents, so its weight must come back with the gradient added.
 */
export function checkAdjoint(trial: Trial, { slopes, sizes }: Reference) {
  const { inputs, outputs } = trial;
  const compare = (d: Values, weights: readonly number[], what: (j: number) => string) => {
    trial.call("Adjoint", d);
    const bound = trial.rounding(dot(weights.map(Math.abs), sizes));
    inputs.forEach((input, j) => {
      const wanted = dot(
        weights,
        slopes.map((row) => row[j]),
      );
      assertClose(what(j), get(d, input), wanted, bound);
    });
  };
  const rows = trial.expected?.length ?? outputs.length;
  for (let i = 0; i < rows; i++) {
    const weights = unit(outputs, i);
    compare(filled(trial.finalZeros(), outputs, weights), weights, (j) =>
      label(trial, "Adjoint", i, j),
    );
  }
  const d = trial.finalZeros();
  for (const round of [0, 1, 2]) {
    const weights = weightsFor(outputs, round);
    refill(trial, d, filled(trial.finalZeros(), outputs, weights), Object.keys(d));
    compare(d, weights, (j) => `fAdjoint, call ${round + 1} with one d: ${showPath(inputs[j])}`);
  }
}

/** A number that is passed twice has one cell in `grad` if it is written, and otherwise two. */
export const gradientIn = (trial: Trial, grad: unknown) =>
  trial.cells.map((paths) =>
    byCell(grad, paths).reduce((sum, [path]) => sum + numberAt(grad, path), 0),
  );

export function assertGradient(trial: Trial, reference: Reference, suffix: string, grad: unknown) {
  const wanted = pathsUnder(trial.point, trial.wrt).map(showPath);
  // An optional parameter that the point leaves out still has its entry.
  const given = Object.keys(grad as Values).filter((name) => trial.point[name] !== undefined);
  assert.deepEqual(
    pathsUnder(grad as Values, given)
      .map(showPath)
      .sort(),
    wanted.sort(),
    `f${suffix} gives a gradient of the wrong shape`,
  );
  const bound = trial.rounding(reference.sizes[0]);
  // A result of the type `number | undefined` may be absent.
  const slopes = trial.resultCount > 0 ? reference.slopes[0] : trial.inputs.map(() => 0);
  gradientIn(trial, grad).forEach((got, j) =>
    assertClose(label(trial, suffix, 0, j), got, slopes[j], bound),
  );
}

export function checkGrad(trial: Trial, reference: Reference) {
  assertGradient(trial, reference, "Grad", trial.call("Grad").grad);
}

/**
 * The lists of outputs that a Jacobian might have rows for. Without a result those are the written
 * parameters, and one that gets no new derivatives at this point may or may not be among them.
 */
function possibleRows(
  { final, point, isAliased, outputs }: Trial,
  { slopes }: Reference,
): Path[][] {
  if (final.return !== undefined) return [pathsUnder(final, ["return"])];
  let lists: Path[][] = [[]];
  for (const name of Object.keys(point).filter((it) => typeof point[it] === "object")) {
    const longer = lists.map((list) => [...list, ...pathsUnder(final, [name])]);
    const isConstant = outputs.every(([owner], i) => owner !== name || largest(slopes[i]) === 0);
    const mayBeAbsent = isAliased || isConstant || isDeepStrictEqual(final[name], point[name]);
    lists = mayBeAbsent ? [...lists, ...longer] : longer;
  }
  return lists;
}

function assertJacobian(trial: Trial, reference: Reference, suffix: string, jacobian: Matrix) {
  const weights = trial.finalZeros();
  const rowOf = (path: Path) =>
    trial.outputs.findIndex((it) => byCell(weights, [it, path]).length === 1);
  let failure: unknown = new Error(`f${suffix} has the wrong number of rows: ${jacobian.length}`);
  for (const paths of possibleRows(trial, reference).filter(
    ({ length }) => length === jacobian.length,
  ))
    try {
      return assertRows(trial, reference, suffix, jacobian, paths.map(rowOf));
    } catch (error) {
      failure = error;
    }
  throw failure;
}

function assertRows(
  trial: Trial,
  reference: Reference,
  suffix: string,
  jacobian: Matrix,
  rows: number[],
) {
  const columns = pathsUnder(trial.point, trial.wrt).map(showPath);
  assert.deepEqual(
    jacobian.map((row) => row.length),
    rows.map(() => columns.length),
    `f${suffix} has the wrong size`,
  );
  rows.forEach((i, row) =>
    trial.cells.forEach((paths, j) => {
      const [wanted, bound] = [reference.slopes[i][j], trial.rounding(reference.sizes[i])];
      const entries = paths.map((path) => jacobian[row][columns.indexOf(showPath(path))]);
      // A number that is passed twice has the total in each column if it is written, else a part.
      if (entries.every((entry) => Math.abs(entry - wanted) <= bound)) return;
      assertClose(
        label(trial, suffix, i, j),
        entries.reduce((a, b) => a + b),
        wanted,
        bound,
      );
    }),
  );
}

export function checkJacobian(trial: Trial, reference: Reference) {
  assertJacobian(trial, reference, "Jacobian", trial.call("Jacobian").jacobian as Matrix);
}

interface CompressedRows {
  readonly rows: number;
  readonly columns: number;
  readonly rowStart: ArrayLike<number>;
  readonly columnIndex: ArrayLike<number>;
  readonly values: ArrayLike<number>;
}

export function expand(matrix: unknown): Matrix {
  const { rows, columns, rowStart, columnIndex, values } = matrix as CompressedRows;
  assert.deepEqual(
    [rowStart.length, rowStart[0], rowStart[rows], columnIndex.length],
    [rows + 1, 0, values.length, values.length],
    "the compressed rows are malformed",
  );
  return Array.from({ length: rows }, (_, i) => {
    const row = new Array<number>(columns).fill(0);
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++) {
      assert.ok(k === rowStart[i] || columnIndex[k - 1] < columnIndex[k], "columns must ascend");
      row[columnIndex[k]] = values[k];
    }
    return row;
  });
}

export function checkSparseJacobian(trial: Trial, reference: Reference) {
  assertJacobian(trial, reference, "SparseJacobian", expand(trial.call("SparseJacobian").jacobian));
}
