// Linear solvers for `@implicit`.

export function euclidean(v: ArrayLike<number>): number {
  const largest = largestOf(v);
  let sum = 0;
  for (let k = 0; k < v.length; k++) sum += (v[k] / largest) ** 2;
  return largest > 0 ? largest * Math.sqrt(sum) : largest;
}

export function largestOf(v: ArrayLike<number>): number {
  let largest = 0;
  for (let k = 0; k < v.length; k++) largest = Math.max(largest, Math.abs(v[k]));
  return largest;
}

/** LU factors with scaled partial pivoting. Zeros outside a band cost no arithmetic. */
export class Factors {
  readonly isSingular: boolean = false;
  /** Which row of the matrix each row of the factors came from. */
  private readonly order: number[];

  /** It takes over `rows`. */
  constructor(private readonly rows: Float64Array[]) {
    const n = rows.length;
    this.order = rows.map((_, k) => k);
    const scales = rows.map(largestOf);
    const ends = rows.map((row) => row.findLastIndex((entry) => entry !== 0) + 1);
    // The sum of the sizes of the terms that went into each entry's elimination bounds its rounding error.
    const sizes = new Float64Array(n);
    for (let k = 0; k < n; k++) {
      const { order } = this;
      let pivot = k;
      for (let i = k + 1; i < n; i++)
        if (
          Math.abs(rows[i][k]) * scales[order[pivot]] >
          Math.abs(rows[pivot][k]) * scales[order[i]]
        )
          pivot = i;
      [rows[k], rows[pivot], order[k], order[pivot]] = [
        rows[pivot],
        rows[k],
        order[pivot],
        order[k],
      ];
      const top = rows[k];
      for (let j = 0; j < k; j++) if (top[j] !== 0) sizes[k] += Math.abs(top[j] * rows[j][k]);
      if (!(Math.abs(top[k]) > 8 * Number.EPSILON * sizes[k] && Number.isFinite(top[k]))) {
        this.isSingular = true;
        return;
      }
      const end = ends[order[k]];
      for (let i = k + 1; i < n; i++) {
        const row = rows[i];
        if (row[k] === 0) continue;
        const factor = (row[k] /= top[k]);
        for (let j = k + 1; j < end; j++) row[j] -= factor * top[j];
        ends[order[i]] = Math.max(ends[order[i]], end);
      }
    }
  }

  solve(rhs: ArrayLike<number>): number[] {
    const { rows } = this;
    const x = this.order.map((k) => rhs[k]);
    for (let i = 0; i < x.length; i++) x[i] -= dot(rows[i], x, 0, i);
    for (let i = x.length - 1; i >= 0; i--)
      x[i] = (x[i] - dot(rows[i], x, i + 1, x.length)) / rows[i][i];
    return x;
  }

  solveTransposed(rhs: ArrayLike<number>): number[] {
    const { rows } = this;
    const y = Float64Array.from(rhs);
    for (let i = 0; i < y.length; i++)
      addMultiple(y, -(y[i] /= rows[i][i]), rows[i], i + 1, y.length);
    for (let i = y.length - 1; i >= 0; i--) addMultiple(y, -y[i], rows[i], 0, i);
    const x = Array.from(y);
    this.order.forEach((k, i) => (x[k] = y[i]));
    return x;
  }
}

function dot(a: ArrayLike<number>, b: ArrayLike<number>, start = 0, end = a.length): number {
  let sum = 0;
  for (let k = start; k < end; k++) sum += a[k] * b[k];
  return sum;
}

function addMultiple(
  target: Float64Array | number[],
  factor: number,
  v: ArrayLike<number>,
  start = 0,
  end = v.length,
): void {
  if (factor !== 0) for (let k = start; k < end; k++) target[k] += factor * v[k];
}

/** The basis of one GMRES cycle may hold this many numbers. */
const BASIS_SIZE = 2 ** 24;
const MAX_CYCLE = 500;
const TARGET = 1e-14;
/** Where rounding stops the progress before the target, this much is still accepted. */
const ACCEPTABLE = 1e-9;

/** Restarted GMRES; `undefined` if it stagnates. */
export function solveByKrylov(
  multiply: (v: number[]) => number[],
  rhs: ArrayLike<number>,
): number[] | undefined {
  const n = rhs.length;
  const x = new Array<number>(n).fill(0);
  const size = euclidean(rhs);
  if (!Number.isFinite(size)) return x.fill(NaN);
  const length = Math.min(n, MAX_CYCLE, Math.max(20, Math.floor(BASIS_SIZE / n)));
  let residual = Array.from(rhs);
  for (let previous = Infinity; ;) {
    const error = euclidean(residual);
    if (error <= TARGET * size) return x;
    const isStuck = !(error < (error <= ACCEPTABLE * size ? 0.5 : 0.99) * previous);
    if (isStuck) return error <= ACCEPTABLE * size ? x : undefined;
    previous = error;
    improve(multiply, x, residual, length, TARGET * size);
    residual = multiply(x).map((product, k) => rhs[k] - product);
  }
}

/** One cycle: adds to `x` the best correction in a Krylov space of `residual`. */
function improve(
  multiply: (v: number[]) => number[],
  x: number[],
  residual: number[],
  length: number,
  target: number,
): void {
  const g = [euclidean(residual)];
  const basis = [residual.map((entry) => entry / g[0])];
  const columns: number[][] = [];
  const rotations: [number, number][] = [];
  for (let j = 0; j < length && Math.abs(g[j]) > target; j++) {
    const w = multiply(basis[j]);
    const column = basis.map((v) => {
      const projection = dot(v, w);
      addMultiple(w, -projection, v);
      return projection;
    });
    const below = euclidean(w);
    rotations.forEach(
      ([c, s], i) =>
        ([column[i], column[i + 1]] = [
          c * column[i] + s * column[i + 1],
          c * column[i + 1] - s * column[i],
        ]),
    );
    const radius = Math.hypot(column[j], below);
    if (!(radius > 0)) break;
    const [c, s] = [column[j] / radius, below / radius];
    rotations.push([c, s]);
    column[j] = radius;
    columns.push(column);
    [g[j], g[j + 1]] = [c * g[j], -s * g[j]];
    basis.push(w.map((entry) => entry / below));
  }
  for (let j = columns.length - 1; j >= 0; j--) {
    const weight = g[j] / columns[j][j];
    addMultiple(g, -weight, columns[j], 0, j);
    addMultiple(x, weight, basis[j]);
  }
}
