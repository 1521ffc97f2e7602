// Second derivatives are compared with differences of the gradient, and with each other.
import assert from "node:assert/strict";
import { numberAt, set, showPath, zeros } from "../values.js";
import type { Values } from "../values.js";
import { assertGradient, expand, gradientIn } from "./first-order.js";
import type { Reference } from "./first-order.js";
import { assertClose, dot, largest, weightsFor } from "./trial.js";
import type { Callable, Matrix, Trial } from "./trial.js";

function directionOf(trial: Trial, numbers: readonly number[]): Values {
  const v = zeros(Object.fromEntries(trial.wrt.map((name) => [name, trial.point[name]])));
  trial.inputs.forEach((path, j) => set(v, path, numbers[j]));
  return v;
}

function product(trial: Trial, reference: Reference, direction: readonly number[]) {
  const v = directionOf(trial, direction);
  const { grad, hvp } = trial.call("Hvp", v);
  assertGradient(trial, reference, "Hvp", grad);
  assert.deepEqual(v, directionOf(trial, direction), "fHvp must leave `v` alone");
  return trial.inputs.map((path) => numberAt(hvp, path));
}

function hessianBy(suffix: string, trial: Trial, reference: Reference): Matrix {
  const { inputs } = trial;
  if (suffix === "Hvp")
    return inputs.map((_, i) =>
      product(
        trial,
        reference,
        inputs.map((_, j) => Number(i === j)),
      ),
    );
  const { grad, hessian } = trial.call(suffix);
  assertGradient(trial, reference, suffix, grad);
  return suffix === "Hessian" ? (hessian as Matrix) : expand(hessian);
}

function gradientAt(trial: Trial, args: Values) {
  const suffix = ["Grad", "Hessian", "SparseHessian", "Hvp"].find((it) => trial.has(it));
  const leading = suffix === "Hvp" ? [directionOf(trial, weightsFor(trial.inputs, 0))] : [];
  const generated = trial.subject.derived[`f${suffix}`] as Callable;
  return gradientIn(trial, (generated(...leading, ...Object.values(args)) as Values).grad);
}

export function checkSecondOrder(trial: Trial, reference: Reference) {
  const suffixes = ["Hessian", "SparseHessian", "Hvp"].filter((suffix) => trial.has(suffix));
  // With a number passed twice, the matrix has more columns than there are inputs to move.
  if (suffixes.length === 0 || trial.cells.some((paths) => paths.length > 1)) return;
  const names = trial.inputs.map(showPath);
  const hessians = suffixes.map((suffix) => hessianBy(suffix, trial, reference));
  const [first] = hessians;
  const size = largest([...first.map(largest), reference.sizes[0]]);
  const bound = trial.rounding(size * names.length);
  hessians.forEach((hessian, k) => {
    assert.deepEqual(
      hessian.map((row) => row.length),
      names.map(() => names.length),
    );
    hessian.forEach((row, i) =>
      row.forEach((entry, j) =>
        assertClose(
          `f${suffixes[k]}: the entry for ${names[i]}, ${names[j]}`,
          entry,
          first[j][i],
          bound,
        ),
      ),
    );
  });
  trial.assertSlopes(
    names.map((name) => `grad.${name}`),
    first,
    names.map(() => size),
    (args) => gradientAt(trial, args),
  );
  if (!trial.has("Hvp")) return;
  const direction = weightsFor(names, 1);
  product(trial, reference, direction).forEach((got, i) =>
    assertClose(`fHvp: hvp.${names[i]}`, got, dot(direction, first[i]), bound),
  );
}
