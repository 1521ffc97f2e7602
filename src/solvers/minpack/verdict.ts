// Whether a point is a solution. MINPACK's tests only show that its trust region has stopped it.
import type { Matrix } from "../common/types.js";
import { norm, scaledNorm } from "../common/vectors.js";

/** A point, with the Jacobian there or at an earlier one. */
export interface Evidence {
  readonly x: readonly number[];
  readonly f: Float64Array;
  readonly jacobian: Matrix;
  readonly columnNorms: Float64Array;
  /** No unknown counts as smaller, since no relative test can be met at zero. */
  readonly leastSize: number;
}

function forEachEntry(matrix: Matrix, visit: (i: number, j: number, value: number) => void): void {
  if (!Array.isArray(matrix)) {
    for (let i = 0; i < matrix.rows; i++)
      for (let k = matrix.rowStart[i]; k < matrix.rowStart[i + 1]; k++)
        visit(i, matrix.columnIndex[k], matrix.values[k]);
  } else matrix.forEach((row, i) => row.forEach((value, j) => visit(i, j, value)));
}

/** How much each residual can change while x changes by `xtol`, in both the scaled and the plain norm. */
function leeway(evidence: Evidence, xtol: number): Float64Array {
  const { x, f, jacobian, columnNorms, leastSize } = evidence;
  const scaledSize = scaledNorm(columnNorms, x);
  const plainSize = norm(Float64Array.from(x));
  const sizes = columnNorms.map((length) =>
    Math.max(length > 0 ? Math.min(scaledSize / length, plainSize) : 0, leastSize),
  );
  const changes = new Float64Array(f.length);
  forEachEntry(jacobian, (i, j, value) => {
    changes[i] += xtol * Math.abs(value) * sizes[j];
  });
  return changes;
}

export function isRoot(evidence: Evidence, xtol: number): boolean {
  return leeway(evidence, xtol).every((allowed, i) => Math.abs(evidence.f[i]) <= allowed);
}

/** Whether the residuals, but for their leeway, make at most `cosine` with each column of the given length. */
export function isStationary(
  evidence: Evidence,
  xtol: number,
  cosine: number,
  lengths: Float64Array,
): boolean {
  const { f, jacobian } = evidence;
  const allowed = leeway(evidence, xtol);
  const slopes = new Float64Array(lengths.length);
  const margins = new Float64Array(lengths.length).fill(cosine * norm(f));
  forEachEntry(jacobian, (i, j, value) => {
    const share = lengths[j] > 0 ? value / lengths[j] : 0;
    slopes[j] += share * f[i];
    margins[j] += Math.abs(share) * allowed[i];
  });
  return slopes.every((slope, j) => Math.abs(slope) <= margins[j]);
}
