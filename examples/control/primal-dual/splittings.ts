// Ways to improve a solution of the model's equations with the right-hand side `source`, in place.
import { factorise } from "adgen/solvers";
import { matrixOf } from "../../sparse.js";
import { diagonalOf, neighbourSum, residual } from "./model.js";

export type Improve = (u: number[], source: number[]) => void;
export type Splitting = (c: number, side: number) => Improve;

/** Gauss–Seidel reads the field that it is writing, and Jacobi a copy. */
function sweep(u: number[], from: number[], source: number[], c: number, side: number): void {
  const inverse = 1 / diagonalOf(c, side);
  for (let row = 1; row < side - 1; row++) {
    for (let p = row * side + 1; p < (row + 1) * side - 1; p++) {
      u[p] = (neighbourSum(from, p, side) + source[p]) * inverse;
    }
  }
}

/** One factorisation serves all fields. */
export const direct: Splitting = (c, side) => {
  const width = side - 2;
  const nodes = Array.from(
    { length: width ** 2 },
    (_, k) => side + 1 + k + 2 * Math.floor(k / width),
  );
  const rows = nodes.map((_, k) => {
    const beside = [k % width > 0 ? k - 1 : -1, (k + 1) % width > 0 ? k + 1 : -1];
    const around = [...beside, k - width, k + width].filter((j) => j >= 0 && j < nodes.length);
    return { columns: [k, ...around], values: [diagonalOf(c, side), ...around.map(() => -1)] };
  });
  const { solve } = factorise(matrixOf(rows));
  return (u, source) => {
    const left = residual(u, c, side);
    const correction = solve(nodes.map((p) => source[p] - left[p]));
    nodes.forEach((p, k) => (u[p] += correction[k]));
  };
};

export const SPLITTINGS: Record<string, Splitting> = {
  direct,
  Jacobi: (c, side) => (u, source) => sweep(u, u.slice(), source, c, side),
  "Gauss–Seidel": (c, side) => (u, source) => sweep(u, u, source, c, side),
};
