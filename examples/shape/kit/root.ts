// Newton's method, as the examples call it.
import type { SparseMatrix } from "adgen/runtime";
import { factorise, newton } from "adgen/solvers";
import { largest, moved } from "./vectors.js";

type Residual = (x: number[]) => number[];
type Jacobian = (x: number[]) => SparseMatrix;

const MAX_FULL_STEPS = 100;

export class NoRoot extends Error {}

/** `ftol` is a norm of the residual that is small enough. */
export function findRoot(residual: Residual, jacobian: Jacobian, x0: number[], ftol = 0): number[] {
  const { x, converged, status } = newton({ residual, jacobian, x0, ftol });
  if (!converged) throw new NoRoot(`Newton's method has not converged: ${status}`);
  return x;
}

/**
 * For linear equations with stiff one-sided penalties. Each full step tries a new set of active
 * penalties, where a damped one would stop at the first kink.
 */
export function findKinkedRoot(residual: Residual, jacobian: Jacobian, x0: number[]): number[] {
  let x = x0;
  for (let steps = 0; steps < MAX_FULL_STEPS; steps++) {
    const { solve } = factorise(jacobian(x));
    x = moved(x, solve(residual(x)), -1);
    if (largest(solve(residual(x))) <= 1e-10 * largest(x)) return x;
  }
  throw new NoRoot(`The active penalties still change after ${MAX_FULL_STEPS} steps`);
}
