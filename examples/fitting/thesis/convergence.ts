// Do the derivatives of the iterates converge to the derivative of the root?
import { Matrix, solve as solveLinear } from "ml-matrix";
import { equationsInPJacobian, equationsJacobian } from "./collocation.ad.js";
import { equations } from "./collocation.js";
import type { Problem } from "./problems.js";
import { transpose, unitSeeds } from "./seeds.js";
import { runTangents, solveAdjoint } from "./solve.ad.js";
import type { Solver } from "./solve.js";

export interface Iteration {
  residualNorm: number;
  /** The relative error of the iterate. */
  error: number;
  /** The relative error of its derivative, in the Frobenius norm. */
  derivativeError: number;
}

export interface Convergence {
  iterations: Iteration[];
  /** The relative difference between wᵀ ∂x/∂p by the adjoint and by the tangents. */
  adjointDifference: number;
}

function relativeError(actual: Matrix, expected: Matrix): number {
  return Matrix.sub(actual, expected).norm() / expected.norm();
}

/** The root near `guess` and the solution z of f_x z = −f_p, by linear algebra that is not ours. */
function reference({ pBar, system }: Problem, guess: number[]): { root: Matrix; z: Matrix } {
  const { value, jacobian } = equationsJacobian(guess, pBar, system);
  const root = Matrix.columnVector(guess).sub(solveLinear(jacobian, Matrix.columnVector(value)));
  const fx = equationsJacobian(root.to1DArray(), pBar, system).jacobian;
  const fp = equationsInPJacobian(root.to1DArray(), pBar, system).jacobian;
  return { root, z: solveLinear(fx, fp).neg() };
}

function compareAdjoint({ pBar, system }: Problem, solver: Solver, tangents: Matrix): number {
  const weights = system.x0.map((_, i) => 1 + Math.sin(i));
  const d = { p: pBar.map(() => 0), return: [...weights] };
  solveAdjoint(d, pBar, system, solver);
  return relativeError(Matrix.rowVector(d.p), Matrix.rowVector(weights).mmul(tangents));
}

export function measureConvergence(problem: Problem, solver: Solver): Convergence {
  const { pBar, system } = problem;
  const seeds = unitSeeds(pBar, () => ({ iterates: [] as number[][] }));
  const { iterates, isSolved } = runTangents(seeds, pBar, system, solver);
  if (!isSolved) throw new Error(`${solver} finds no root of ${problem.name}`);
  const derivatives = iterates.map(
    (_, k) => new Matrix(transpose(seeds.map((d) => d.return.iterates[k]))),
  );
  const last = iterates.length - 1;
  const { root, z } = reference(problem, iterates[last]);
  return {
    iterations: iterates.map((x, k) => ({
      residualNorm: Math.hypot(...equations(x, pBar, system)),
      error: relativeError(Matrix.columnVector(x), root),
      derivativeError: relativeError(derivatives[k], z),
    })),
    adjointDifference: compareAdjoint(problem, solver, derivatives[last]),
  };
}
