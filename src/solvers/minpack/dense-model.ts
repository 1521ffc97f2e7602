// Damped least squares with a dense Jacobian, from its pivoted QR factors.
import { norm } from "../common/vectors.js";
import { withDiagonalRows } from "./givens.js";
import { factorWithPivoting, project } from "./householder.js";
import type { LinearModel } from "./linear-model.js";
import { columnsOf } from "./search.js";
import { multiply, multiplyTransposed, rank, solveNegated, solveTransposed } from "./triangular.js";

export function denseModel(rows: number[][], f: Float64Array): LinearModel {
  const columns = columnsOf(rows);
  const columnNorms = Float64Array.from(columns, (column) => norm(column));
  const { factors, order } = factorWithPivoting(columns, columnNorms);
  const model = { r: factors.r, qtf: project(factors, f) };
  return {
    columnNorms,
    order,
    isRegular: rank(model.r) === columns.length,
    gradient: (unit) =>
      multiplyTransposed(
        model.r,
        model.qtf.map((entry) => entry / unit),
      ),
    change: (step) => norm(multiply(model.r, step)),
    minimum: (scale, damping) => {
      const { r, qtf } =
        damping > 0
          ? withDiagonalRows(
              model,
              scale.map((weight) => Math.sqrt(damping) * weight),
            )
          : model;
      return { step: solveNegated(r, qtf), inverseNorm: (v) => norm(solveTransposed(r, v)) };
    },
  };
}
