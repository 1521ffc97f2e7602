// Changes to a QR factorisation by plane rotations (Golub and Van Loan, Matrix Computations).
// No rotation is skipped because the entry to remove is zero: its derivative need not be.
import type { Triangle } from "./triangular.js";
import { addMultiple } from "../common/vectors.js";

interface Rotation {
  cos: number;
  sin: number;
}

/** The rotation that takes (keep, remove) to (±length, 0), found without squaring either. */
function rotationOnto(keep: number, remove: number): Rotation {
  if (Math.abs(remove) > Math.abs(keep)) {
    const cot = keep / remove;
    const sin = 1 / Math.sqrt(1 + cot * cot);
    return { cos: sin * cot, sin };
  }
  const tan = Math.abs(keep) > 0 ? remove / keep : 0;
  const cos = 1 / Math.sqrt(1 + tan * tan);
  return { cos, sin: cos * tan };
}

function rotateVectors(a: Float64Array, b: Float64Array, by: Rotation, from: number): void {
  const { cos, sin } = by;
  for (let i = from; i < a.length; i++) {
    const first = a[i];
    const second = b[i];
    a[i] = cos * first + sin * second;
    b[i] = cos * second - sin * first;
  }
}

function rotateEntries(v: Float64Array, i: number, j: number, { cos, sin }: Rotation): void {
  const first = v[i];
  const second = v[j];
  v[i] = cos * first + sin * second;
  v[j] = cos * second - sin * first;
}

/** The linear model ‖Rp + qtf‖ of the residual norm after a step p. `qtf` is Qᵀf. */
export interface Model {
  r: Triangle;
  qtf: Float64Array;
}

/** The triangular form of a model with the further rows `diagonal[j] * p[j]`. */
export function withDiagonalRows(model: Model, diagonal: Float64Array): Model {
  const n = diagonal.length;
  const r = model.r.map((row) => row.slice());
  // The last entry is the right-hand side of the row that is being folded in.
  const qtf = new Float64Array(n + 1);
  qtf.set(model.qtf);
  const extraRow = new Float64Array(n);
  for (let j = 0; j < n; j++) {
    extraRow.fill(0, j);
    extraRow[j] = diagonal[j];
    qtf[n] = 0;
    for (let k = j; k < n; k++) {
      const rotation = rotationOnto(r[k][k], extraRow[k]);
      rotateVectors(r[k], extraRow, rotation, k);
      rotateEntries(qtf, k, n, rotation);
    }
  }
  return { r, qtf: qtf.slice(0, n) };
}

/**
 * Changes the columns `q` and the model in place, from factors of QR to factors of Q(R + uvᵀ).
 * Overwrites `u`.
 */
export function addRankOne(
  q: Float64Array[],
  { r, qtf }: Model,
  u: Float64Array,
  v: Float64Array,
): void {
  const rotateRows = (i: number, rotation: Rotation): void => {
    rotateVectors(r[i], r[i + 1], rotation, i);
    rotateVectors(q[i], q[i + 1], rotation, 0);
    rotateEntries(qtf, i, i + 1, rotation);
  };
  // Gathering u in its first entry fills R's subdiagonal, and the second sweep clears it again.
  for (let i = r.length - 2; i >= 0; i--) {
    const rotation = rotationOnto(u[i], u[i + 1]);
    rotateEntries(u, i, i + 1, rotation);
    rotateRows(i, rotation);
  }
  addMultiple(r[0], u[0], v);
  for (let i = 0; i < r.length - 1; i++) {
    rotateRows(i, rotationOnto(r[i][i], r[i + 1][i]));
    r[i + 1][i] = 0;
  }
}
