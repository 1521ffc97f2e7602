// The linear model ‖Jp + f‖ of the residuals' norm after a step p, for a sparse Jacobian.
import { SparseSystem } from "../../runtime/lu/sparse-system.js";
import type { SparseMatrix } from "../../runtime/pattern.js";
import { augmented, transposed } from "./matrices.js";
import { norm } from "./vectors.js";

export class SparseModel {
  readonly columnNorms: Float64Array;

  constructor(
    private readonly jacobian: SparseMatrix,
    private readonly f: Float64Array,
  ) {
    const { rowStart, values } = transposed(jacobian);
    this.columnNorms = new Float64Array(jacobian.columns).map((_, j) =>
      norm(values.subarray(rowStart[j], rowStart[j + 1])),
    );
  }

  damped(scale: Float64Array, damping: number): { step: Float64Array } {
    const { rows, columns } = this.jacobian;
    const system = new SparseSystem(
      augmented(
        this.jacobian,
        scale.map((it) => damping * it * it),
      ),
    );
    const rhs = new Float64Array(rows + columns);
    rhs.set(this.f);
    return {
      step: system
        .solve(rhs)
        .slice(rows)
        .map((entry) => -entry),
    };
  }
}
