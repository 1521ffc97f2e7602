// The inner product that turns a gradient into a direction.
import { SparseSystem } from "../../runtime/linear/sparse-system.js";
import type { LinearMap } from "../../runtime/linear/refinement.js";
import { buildMatrix, forEachEntry } from "../../runtime/linear/pattern.js";
import { checkFinite, checkIsArray, checkIsFunction, checkPositive } from "../common/checks.js";
import { checkEntries, explained, isSparse, toSparse } from "../common/matrices.js";
import type { Matrix } from "../common/types.js";
import { dot } from "../common/vectors.js";
import type { Layout } from "./layout.js";
import type { Metric, MinimizeOptions } from "./types.js";

/** The inverse of the metric among the variables that are free, for vectors that are zero elsewhere. */
export type InverseMetric = (isFree: Uint8Array) => LinearMap;

export const restrict = (v: Float64Array, isFree: Uint8Array): Float64Array =>
  v.map((entry, j) => (isFree[j] ? entry : 0));

function listOfSize(name: string, list: ArrayLike<number>, size: number): Float64Array {
  checkIsArray("minimize", name, list);
  if (list.length !== size)
    throw new RangeError(`minimize: ${name} has ${list.length} entries for ${size} unknowns`);
  checkFinite("minimize", name, list);
  return Float64Array.from(list);
}

function definite(name: string, inverse: LinearMap): LinearMap {
  return (v) => {
    const image = inverse(v);
    if (dot(v, image) < 0) throw new RangeError(`minimize: ${name} is not positive definite`);
    return image;
  };
}

function invertMatrix(name: string, given: Matrix, size: number): InverseMetric {
  const matrix = toSparse("minimize", name, given, size, size);
  checkEntries("minimize", name, matrix);
  let last: { isFree: Uint8Array; system: SparseSystem } | undefined;
  const systemFor = (isFree: Uint8Array): SparseSystem => {
    if (last?.isFree.every((flag, j) => flag === isFree[j])) return last.system;
    // Zeros stay in the pattern, so that one analysis serves whichever variables are free.
    const part = buildMatrix(size, size, (i, add) =>
      forEachEntry(matrix, i, (j, value) =>
        add(j, i === j || (isFree[i] && isFree[j]) ? value : 0),
      ),
    );
    last = { isFree: isFree.slice(), system: new SparseSystem(part) };
    return last.system;
  };
  return (isFree) =>
    definite(name, (v) => explained("minimize", name, () => systemFor(isFree).solve(v)));
}

function invert(name: string, metric: Metric, size: number): InverseMetric {
  if (isSparse(metric) || typeof metric?.[0] === "object")
    return invertMatrix(name, metric as Matrix, size);
  const weights = listOfSize(name, metric as ArrayLike<number>, size);
  weights.forEach((weight, j) => checkPositive("minimize", `${name}[${j}]`, weight));
  return () => (v) => v.map((entry, j) => entry / weights[j]);
}

/** Gives the inverse of the metric at each iterate. */
export function metricOf<X>(
  { metric, precondition }: MinimizeOptions<X>,
  layout: Layout<X>,
): (x: Float64Array) => InverseMetric {
  const { size } = layout;
  if (precondition !== undefined) {
    checkIsFunction("minimize", "precondition", precondition);
    if (metric !== undefined)
      throw new TypeError("minimize: give metric or precondition, not both");
    return (x) => (isFree) =>
      definite("precondition", (v) =>
        restrict(
          listOfSize("precondition(v)", precondition(v.slice(), layout.shaped(x)), size),
          isFree,
        ),
      );
  }
  if (typeof metric === "function")
    return (x) => invert("metric(x)", metric(layout.shaped(x)), size);
  const inverse: InverseMetric =
    metric === undefined ? () => (v) => v : invert("metric", metric, size);
  return () => inverse;
}
