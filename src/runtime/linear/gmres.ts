// Restarted GMRES with a preconditioner on the right (Saad and Schultz, 1986).
import { UnmetEquation } from "./failures.js";
import { addMultiple, dot, largestOf, scaled } from "./products.js";
import type { Equations, LinearMap } from "./refinement.js";

/** By how much one call reduces the residual. Refinement repeats it. */
const REDUCTION = 1e-8;

export interface Budget {
  /** The length of the basis. */
  readonly cycle: number;
  /** How many more products may be spent. */
  products: number;
}

const lengthOf = (v: Float64Array): number => Math.sqrt(dot(v, v));

/** One cycle: the best solution in a Krylov space of `residual`. */
function minimiseResidual(
  apply: LinearMap,
  residual: Float64Array,
  target: number,
  budget: Budget,
): Float64Array {
  const g = [lengthOf(residual)];
  const basis: Float64Array[] = [residual.map((entry) => entry / g[0])];
  const columns: number[][] = [];
  const rotations: [number, number][] = [];
  for (let j = 0; j < budget.cycle && Math.abs(g[j]) > target && budget.products-- > 0; j++) {
    const w = apply(basis[j]);
    const column = basis.map((v) => {
      const projection = dot(v, w);
      addMultiple(w, -projection, v);
      return projection;
    });
    const below = lengthOf(w);
    rotations.forEach(([c, s], i) => {
      const [a, b] = [column[i], column[i + 1]];
      column[i] = c * a + s * b;
      column[i + 1] = c * b - s * a;
    });
    const radius = Math.hypot(column[j], below);
    if (!(radius > 0)) break;
    const [c, s] = [column[j] / radius, below / radius];
    rotations.push([c, s]);
    column[j] = radius;
    columns.push(column);
    g.push(-s * g[j]);
    g[j] *= c;
    for (let k = 0; k < w.length; k++) w[k] /= below;
    basis.push(w);
  }
  const solution = new Float64Array(residual.length);
  for (let j = columns.length - 1; j >= 0; j--) {
    const weight = g[j] / columns[j][j];
    for (let i = 0; i < j; i++) g[i] -= weight * columns[j][i];
    addMultiple(solution, weight, basis[j]);
  }
  return solution;
}

/** An approximate inverse of the matrix, from one of the scaled matrix. It throws if it stagnates. */
export function byGmres(equations: Equations, precondition: LinearMap, budget: Budget): LinearMap {
  const { multiply, equationScale, unknownScale } = equations;
  const unknowns = (v: Float64Array): Float64Array => scaled(precondition(v), unknownScale);
  const apply = (v: Float64Array): Float64Array => scaled(multiply(unknowns(v)), equationScale);
  return (b) => {
    const given = scaled(b, equationScale);
    const unit = largestOf(given);
    const residual = given.map((entry) => entry / unit);
    const solution = new Float64Array(b.length);
    let error = lengthOf(residual);
    for (const target = REDUCTION * error; error > target;) {
      const correction = minimiseResidual(apply, residual, target, budget);
      addMultiple(solution, unit, correction);
      addMultiple(residual, -1, apply(correction));
      const previous = error;
      error = lengthOf(residual);
      if (!(error < 0.99 * previous))
        throw new UnmetEquation(residual.map(Math.abs).indexOf(largestOf(residual)));
    }
    return unknowns(solution);
  };
}
