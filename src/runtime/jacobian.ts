// Dense Jacobians, by columns from tangents or by rows from reverse sweeps over one recording.
import { Journal } from "./journal.js";
import { Numbers } from "./numbers.js";
import { Runs, zeroShadows } from "./passes.js";
import type { Pass, Roles, Shadows } from "./passes.js";
import { shadowsOf, zerosLike } from "./shadow.js";
import { copyShadow } from "./transfer.js";

/** Runs the function once, then sweeps back for as long as `next` puts new weights into `d`. */
export type Sweeps<D, R> = (d: D, next: (value: unknown) => boolean, journal: Journal) => R;

export interface Derivatives<D, R> extends Roles {
  /** Absent where the function cannot be run twice. */
  readonly tangents?: Pass<D, R>;
  readonly sweeps?: Sweeps<D, R>;
}

/** The tangents of the outputs, after a pass has filled `d`. */
export function outputsOf({ args, outputs }: Roles, d: Shadows): Numbers {
  // The caller's records may list their keys in another order than their twins do.
  const inOrder = (name: string): unknown =>
    name === "return" || d[name] instanceof Float64Array
      ? d[name]
      : copyShadow(args[name], d[name], undefined);
  const tangents = outputs.map(inOrder);
  return new Numbers(
    tangents,
    tangents.map((_, k) => k),
  );
}

export function jacobianOf<D, R>(
  derivatives: Derivatives<D, R>,
): { value: R; jacobian: number[][] } {
  const { tangents, sweeps, inputs, written } = derivatives;
  if (!tangents) return byRows(derivatives, sweeps!);
  const runs = new Runs(derivatives.changing);
  let ds: Shadows[] = [];
  let directions: Numbers[] = [];
  let jacobian: number[][] | undefined;
  for (let first = 0; ; first += tangents.width) {
    runs.begin();
    if (first === 0 || written.length > 0) {
      ds = [];
      while (ds.length < tangents.width) ds.push(zeroShadows(derivatives));
      directions = ds.map((d) => new Numbers(d, inputs));
    }
    const columns = directions[0].length;
    const used = directions.slice(0, columns - first);
    used.forEach((direction, k) => direction.set(first + k, 1));
    const value = tangents.run(ds as D[], runs);
    for (let k = 0; k < Math.max(used.length, 1); k++) {
      const slopes = outputsOf(derivatives, ds[k]).values();
      jacobian ??= blankRows(slopes.length, columns);
      if (columns > 0) setColumn(jacobian, first + k, slopes);
    }
    if (written.length === 0) used.forEach((direction, k) => direction.set(first + k, 0));
    const left = columns - first - used.length;
    if (left === 0) return { value, jacobian: jacobian! };
    // A pass costs about as much as two reverse sweeps, and the recording as one.
    if (sweeps && jacobian!.length + 1 < (2 * left) / tangents.width)
      return (runs.begin(), byRows(derivatives, sweeps));
  }
}

/** Rows of NaN, which V8 need not convert from integers when they are filled. */
function blankRows(count: number, columns: number): number[][] {
  const blank: number[] = [];
  while (blank.length < columns) blank.push(NaN);
  const rows: number[][] = [];
  while (rows.length < count) rows.push(blank.slice());
  return rows;
}

function setColumn(rows: number[][], column: number, slopes: ArrayLike<number>): void {
  for (let row = 0; row < rows.length; row++) rows[row][column] = slopes[row];
}

/** Sweeps back for as long as `weigh` sets some of the outputs' weights, and hands each row to `take`. */
export function sweepEach<D, R>(
  { args, inputs, outputs }: Roles,
  sweeps: Sweeps<D, R>,
  journal: Journal,
  weigh: (sweep: number, weights: Numbers) => boolean,
  take: (row: Numbers) => void,
): R {
  const d: Shadows = shadowsOf(args, []);
  // A sweep adds to the shadow of a number even if that was left out.
  const given = inputs.filter((name) => d[name] !== undefined);
  let done = 0;
  const next = (result: unknown): boolean => {
    if (done > 0) take(new Numbers(d, given));
    Object.assign(d, shadowsOf(args, []), { return: zerosLike(result) });
    return weigh(done++, new Numbers(d, outputs));
  };
  return sweeps(d as D, next, journal);
}

function byRows<D, R>(roles: Roles, sweeps: Sweeps<D, R>): { value: R; jacobian: number[][] } {
  const jacobian: number[][] = [];
  const weigh = (row: number, weights: Numbers): boolean =>
    row < weights.length && (weights.set(row, 1), true);
  const value = sweepEach(roles, sweeps, new Journal(), weigh, (row) =>
    jacobian.push(Array.from(row.values())),
  );
  return { value, jacobian };
}

/** The Jacobian whose columns are `twins`, the tangents of `value`. */
export function rowsOf(value: unknown, twins: readonly unknown[]): number[][] {
  const columns = twins.map((twin) =>
    new Numbers([copyShadow(value, twin, undefined)], [0]).values(),
  );
  return Array.from(columns[0], (_, row) => columns.map((column) => column[row]));
}
