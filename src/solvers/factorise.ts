import { SparseSystem } from "../runtime/linear/sparse-system.js";
import { checkFinite, checkIsArray } from "./common/checks.js";
import { checkEntries, explained, toSparse } from "./common/matrices.js";
import type { Matrix, Vector } from "./common/types.js";

/** The solution is a new array, of the kind of `rhs`. */
interface Solve {
  (rhs: Float64Array): Float64Array;
  (rhs: readonly number[]): number[];
  (rhs: Vector): Vector;
}

export interface Factorisation {
  /** The x for which Ax = rhs. */
  readonly solve: Solve;
  /** The x for which Aᵀx = rhs. */
  readonly solveTransposed: Solve;
}

/** The LU factors of a square matrix, which may be changed afterwards. */
export function factorise(matrix: Matrix): Factorisation {
  const copy = toSparse("factorise", "matrix", matrix);
  checkEntries("factorise", "matrix", copy);
  const system = explained("factorise", "matrix", () => new SparseSystem(copy));
  const solverFor = (name: string, transposed: boolean): Solve =>
    ((rhs: Vector) => {
      checkIsArray(name, "rhs", rhs);
      if (rhs.length !== copy.rows)
        throw new RangeError(`${name}: rhs has ${rhs.length} entries for ${copy.rows} equations`);
      checkFinite(name, "rhs", rhs);
      const x = explained(name, "matrix", () => system.solve(new Float64Array(rhs), transposed));
      return Array.isArray(rhs) ? Array.from(x) : x;
    }) as Solve;
  return { solve: solverFor("solve", false), solveTransposed: solverFor("solveTransposed", true) };
}
