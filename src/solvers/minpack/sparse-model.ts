// Damped least squares with a sparse Jacobian. It is solved as an augmented system, which keeps
// the condition of J where JᵀJ would square it, and stays sparse where J has a full row.
import { Unsolvable } from "../../runtime/linear/failures.js";
import { multiply } from "../../runtime/linear/products.js";
import { SparseSystem } from "../../runtime/linear/sparse-system.js";
import type { SparseMatrix } from "../../runtime/linear/pattern.js";
import { augmented, explained, transposed } from "../common/matrices.js";
import { dot, norm } from "../common/vectors.js";
import type { LinearModel, Minimum } from "./linear-model.js";

/** The damping, relative to the columns, that is added where J leaves directions free. */
const REGULARISATION = 1e-12;

/** `jacobian` has had its columns divided by `units`. */
function minimumOf(
  jacobian: SparseMatrix,
  units: Float64Array,
  f: Float64Array,
  diagonal: Float64Array,
): Minimum {
  const { rows, columns } = jacobian;
  const system = new SparseSystem(augmented(jacobian, diagonal));
  const solve = (part: Float64Array, at: number): Float64Array => {
    const rhs = new Float64Array(rows + columns);
    rhs.set(part, at);
    const solution = system.solve(rhs);
    return units.map((unit, j) => -solution[rows + j] / unit);
  };
  const inverseNorm = (v: Float64Array): number => {
    const relative = v.map((entry, j) => entry / units[j]);
    return Math.sqrt(dot(v, solve(relative, rows)));
  };
  return { step: solve(f, 0), inverseNorm };
}

export function sparseModel(jacobian: SparseMatrix, f: Float64Array): LinearModel {
  const { rowStart, values } = transposed(jacobian);
  const order = new Int32Array(jacobian.columns).map((_, j) => j);
  const columnNorms = Float64Array.from(order, (j) =>
    norm(values.subarray(rowStart[j], rowStart[j + 1])),
  );
  const units = columnNorms.map((length) => length || 1);
  const normalised = {
    ...jacobian,
    values: jacobian.values.map((value, k) => value / units[jacobian.columnIndex[k]]),
  };
  let added = 0;
  const minimum = (scale: Float64Array, damping: number): Minimum => {
    const diagonal = units.map((unit, j) => added + damping * (scale[j] / unit) ** 2);
    try {
      return minimumOf(normalised, units, f, diagonal);
    } catch (error) {
      if (added > 0 || !(error instanceof Unsolvable)) throw error;
      added = REGULARISATION;
      return minimum(scale, damping);
    }
  };
  return {
    columnNorms,
    order,
    isRegular: false,
    gradient: (unit) =>
      multiply(
        jacobian,
        f.map((entry) => entry / unit),
        true,
      ),
    change: (step) => norm(multiply(jacobian, step)),
    minimum: (scale, damping) => explained("lmder", "jacobian(x)", () => minimum(scale, damping)),
  };
}
