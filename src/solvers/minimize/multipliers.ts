// Solves (J H Jᵀ + diag(give)) μ = rhs for the multipliers of a step, by conjugate gradients.
import { multiply } from "../../runtime/linear/products.js";
import type { LinearMap } from "../../runtime/linear/refinement.js";
import { SparseSystem } from "../../runtime/linear/sparse-system.js";
import { compress } from "../../runtime/linear/pattern.js";
import type { SparseMatrix } from "../../runtime/linear/pattern.js";
import { augmented, transposed } from "../common/matrices.js";
import { addMultiple, dot } from "../common/vectors.js";

/** Up to this many constraints, the matrix is formed. */
const FEW = 40;
/** This share of the diagonal is added for the factors, because constraints may depend on each other. */
const REGULARISATION = 1e-11;
const REDUCTION = 1e-10;
const MAX_STEPS = 200;

/** H, and the multiple of the metric's inverse that it is built on. */
export interface InverseHessian {
  readonly times: LinearMap;
  readonly scale: number;
}

function formedInverse(apply: LinearMap, size: number): LinearMap {
  const rows = Array.from({ length: size }, (_, i) => {
    const row = apply(new Float64Array(size).fill(1, i, i + 1));
    row[i] *= 1 + REGULARISATION;
    return row;
  });
  const system = new SparseSystem(compress(rows, size));
  return (v) => system.solve(v);
}

/** With `scale` times the identity for H, from which it differs by a low rank if there is no metric. */
function sparseInverse(jacobian: SparseMatrix, give: Float64Array, scale: number): LinearMap {
  const { rowStart, values, columns } = jacobian;
  const damping = give.map((entry, i) => {
    const row = values.subarray(rowStart[i], rowStart[i + 1]);
    return entry / scale + REGULARISATION * dot(row, row);
  });
  const system = new SparseSystem(augmented(transposed(jacobian), damping));
  return (v) => {
    const rhs = new Float64Array(columns + v.length);
    addMultiple(rhs.subarray(columns), -1 / scale, v);
    return system.solve(rhs).slice(columns);
  };
}

export function solveForMultipliers(
  jacobian: SparseMatrix,
  inverseHessian: InverseHessian,
  give: Float64Array,
  rhs: Float64Array,
): Float64Array {
  const apply: LinearMap = (v) =>
    multiply(jacobian, inverseHessian.times(multiply(jacobian, v, true))).map(
      (entry, i) => entry + give[i] * v[i],
    );
  const precondition =
    rhs.length <= FEW
      ? formedInverse(apply, rhs.length)
      : sparseInverse(jacobian, give, inverseHessian.scale);
  const solution = new Float64Array(rhs.length);
  const residual = rhs.slice();
  let direction = precondition(residual);
  let square = dot(residual, direction);
  const target = REDUCTION ** 2 * square;
  for (let step = 0; step < MAX_STEPS && square > target; step++) {
    const image = apply(direction);
    const length = square / dot(direction, image);
    if (!(length > 0 && length < Infinity)) break;
    addMultiple(solution, length, direction);
    addMultiple(residual, -length, image);
    const next = precondition(residual);
    const previous = square;
    square = dot(residual, next);
    addMultiple(next, square / previous, direction);
    direction = next;
  }
  return solution;
}
