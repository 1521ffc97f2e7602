// Partial LU factorisation of a dense front, with threshold pivoting, a panel of columns at a time.
import { SingularMatrix } from "./failures.js";

const PANEL = 32;
/** The update works on squares of this size, which fit the processor's registers. */
const TILE = 4;

function exchange(list: Int32Array | Float64Array, a: number, b: number): void {
  const item = list[a];
  list[a] = list[b];
  list[b] = item;
}

export class Front {
  size = 0;
  /** By columns. Tiles that overhang subtract zeros from what follows, so there is room to spare. */
  values: Float64Array = new Float64Array(0);
  private column: Float64Array = new Float64Array(0);
  /** The latest panel of L, and four columns of U, in the order in which the update reads them. */
  private lower: Float64Array = new Float64Array(0);
  private readonly upper = new Float64Array(PANEL * TILE);

  /**
   * `rows` and `columns` name those of the front, and move with them. A pivot must be `threshold`
   * times the largest entry of its column.
   */
  constructor(
    readonly rows: Int32Array,
    readonly columns: Int32Array,
    private readonly threshold: number,
  ) {}

  clear(size: number): void {
    this.size = size;
    if (size > this.column.length) {
      const room = Math.min(Math.ceil(1.25 * size), this.rows.length);
      this.values = new Float64Array((room + TILE) ** 2);
      this.column = new Float64Array(room);
      this.lower = new Float64Array((room + TILE) * PANEL);
    } else this.values.fill(0, 0, size * size);
  }

  /** Takes pivots from the first `summed` rows and columns, moves them first, and counts them. */
  eliminate(summed: number): number {
    let done = 0;
    // Each pivot changes the columns that have failed, so they take turns until all fail in a row.
    let failures = 0;
    let candidate = 0;
    while (done + failures < summed) {
      const first = done;
      while (done < first + PANEL && done + failures < summed) {
        if (candidate < done || candidate >= summed) candidate = done;
        if (this.tryPivot(candidate++, first, done, summed)) {
          done++;
          failures = 0;
        } else failures++;
      }
      if (done > first) this.update(first, done);
    }
    return done;
  }

  /** Applies the panel's pivots `first … next − 1` to a column, and makes it the next if it can. */
  private tryPivot(candidate: number, first: number, next: number, summed: number): boolean {
    const { values, size, column } = this;
    for (let i = 0; i < size; i++) column[i] = values[candidate * size + i];
    let t = first;
    for (; t + 1 < next; t += 2) {
      const left = t * size;
      const right = left + size;
      const a = column[t];
      const b = (column[t + 1] -= a * values[left + t + 1]);
      for (let i = t + 2; i < size; i++) column[i] -= a * values[left + i] + b * values[right + i];
    }
    if (t < next) for (let i = next; i < size; i++) column[i] -= column[t] * values[t * size + i];

    let best = next;
    for (let i = next + 1; i < summed; i++)
      if (Math.abs(column[i]) > Math.abs(column[best])) best = i;
    const pivot = column[best];
    const limit = Math.abs(pivot) / this.threshold;
    for (let i = summed; i < size; i++) if (Math.abs(column[i]) > limit) return false;
    if (!(Math.abs(pivot) > 0)) throw new SingularMatrix(this.columns[candidate]);

    if (candidate !== next) {
      values.copyWithin(candidate * size, next * size, (next + 1) * size);
      exchange(this.columns, candidate, next);
    }
    if (best !== next) {
      for (let at = 0; at < size * size; at += size) exchange(values, at + best, at + next);
      exchange(column, best, next);
      exchange(this.rows, best, next);
    }
    for (let i = 0; i <= next; i++) values[next * size + i] = column[i];
    for (let i = next + 1; i < size; i++) values[next * size + i] = column[i] / pivot;
    return true;
  }

  /** Applies the pivots `first … end − 1` to all later columns. */
  private update(first: number, end: number): void {
    const { values, size, lower, upper } = this;
    let at = 0;
    for (let i = end; i < size; i += TILE)
      for (let t = first; t < end; t++)
        for (let r = i; r < i + TILE; r++) lower[at++] = r < size ? values[t * size + r] : 0;
    for (let j = end; j < size; j += TILE) {
      this.solveForUpper(first, end, j);
      subtractProduct(values, size, j * size + end, size - end, lower, upper, TILE * (end - first));
    }
  }

  /** Finds the panel's rows of U in the four columns from `j`. */
  private solveForUpper(first: number, end: number, j: number): void {
    const { values, size, upper } = this;
    for (let i = first; i < end; i++) {
      const at = j * size + i;
      let a = values[at];
      let b = values[at + size];
      let c = values[at + 2 * size];
      let d = values[at + 3 * size];
      let k = 0;
      for (let t = first; t < i; t++, k += TILE) {
        const multiplier = values[t * size + i];
        a -= multiplier * upper[k];
        b -= multiplier * upper[k + 1];
        c -= multiplier * upper[k + 2];
        d -= multiplier * upper[k + 3];
      }
      values[at] = upper[k] = a;
      values[at + size] = upper[k + 1] = b;
      values[at + 2 * size] = upper[k + 2] = c;
      values[at + 3 * size] = upper[k + 3] = d;
    }
  }
}

/** Subtracts `lower` times `upper` from `height` rows of four columns, which begin at `start`. */
// prettier-ignore
function subtractProduct(
  values: Float64Array,
  stride: number,
  start: number,
  height: number,
  lower: Float64Array,
  upper: Float64Array,
  length: number,
): void {
  let from = 0;
  for (let top = start; top < start + height; top += TILE) {
    let a0 = 0, a1 = 0, a2 = 0, a3 = 0, b0 = 0, b1 = 0, b2 = 0, b3 = 0;
    let c0 = 0, c1 = 0, c2 = 0, c3 = 0, d0 = 0, d1 = 0, d2 = 0, d3 = 0;
    // `| 0` spares V8 a check for overflow at each index.
    for (let k = 0; k < length; k = (k + TILE) | 0, from = (from + TILE) | 0) {
      const l0 = lower[from], l1 = lower[(from + 1) | 0];
      const l2 = lower[(from + 2) | 0], l3 = lower[(from + 3) | 0];
      let u = upper[k];
      a0 += l0 * u; a1 += l1 * u; a2 += l2 * u; a3 += l3 * u;
      u = upper[(k + 1) | 0];
      b0 += l0 * u; b1 += l1 * u; b2 += l2 * u; b3 += l3 * u;
      u = upper[(k + 2) | 0];
      c0 += l0 * u; c1 += l1 * u; c2 += l2 * u; c3 += l3 * u;
      u = upper[(k + 3) | 0];
      d0 += l0 * u; d1 += l1 * u; d2 += l2 * u; d3 += l3 * u;
    }
    let at = top;
    values[at] -= a0; values[at + 1] -= a1; values[at + 2] -= a2; values[at + 3] -= a3;
    at += stride;
    values[at] -= b0; values[at + 1] -= b1; values[at + 2] -= b2; values[at + 3] -= b3;
    at += stride;
    values[at] -= c0; values[at + 1] -= c1; values[at + 2] -= c2; values[at + 3] -= c3;
    at += stride;
    values[at] -= d0; values[at + 1] -= d1; values[at + 2] -= d2; values[at + 3] -= d3;
  }
}
