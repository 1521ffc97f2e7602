// The solution of the collocation equations, and its misfit R to the data, as functions of p.
// Neither this file nor the solvers hold a hand-written derivative.
import { hybrj, type HybrjOptions, lmder } from "adgen/solvers";
import { equationsJacobian } from "./collocation.ad.js";
import { equations, sample, type System } from "./collocation.js";
import type { DataSet } from "./data.js";

export type Solver = "lmder" | "hybrj";

/** Residual norms, relative to the starting point's norm. */
const ROUNDING_LEVEL = 1e-14;
const LARGEST_AT_A_ROOT = 1e-8;

export interface Run {
  /** The starting point and each accepted iterate. */
  iterates: number[][];
  isSolved: boolean;
}

/**
 * @differentiable tangents
 * @wrt p
 */
export function run(p: number[], system: System, solver: Solver): Run {
  const iterates: number[][] = [];
  const size = Math.hypot(...system.x0);
  const options: HybrjOptions = {
    residual: (x) => equations(x, p, system),
    jacobian: (x) => equationsJacobian(x, p, system).jacobian,
    x0: system.x0,
    xtol: 1e-10,
    maxEvaluations: 100,
    onIteration: ({ x }) => iterates.push([...x]),
    // MINPACK's tests look only at the steps, and would go on to factorise for rounding errors.
    shouldStop: ({ residualNorm }) => residualNorm <= ROUNDING_LEVEL * size,
  };
  const { residualNorm } = solver === "lmder" ? lmder(options) : hybrj(options);
  return { iterates, isSolved: residualNorm <= LARGEST_AT_A_ROOT * size };
}

/**
 * Without a root the result is NaN, which makes the outer optimiser take back its step.
 * @differentiable adjoint
 * @wrt p
 */
export function solve(p: number[], system: System, solver: Solver): number[] {
  const { iterates, isSolved } = run(p, system, solver);
  return isSolved ? iterates[iterates.length - 1] : system.x0.map(() => NaN);
}

/** @implicit equations */
export function solveImplicitly(p: number[], system: System): number[] {
  return solve(p, system, "lmder");
}

function differences(x: number[], p: number[], system: System, data: DataSet): number[] {
  const fitted = sample(x, p, system, data.t);
  return fitted.flatMap((row, s) => row.map((value, k) => value - data.y[s][k]));
}

/**
 * @differentiable tangents
 * @wrt p
 */
export function misfit(p: number[], system: System, data: DataSet, solver: Solver): number[] {
  return differences(solve(p, system, solver), p, system, data);
}

/**
 * The values of `misfit` with `lmder`, but its derivative does not go through the iterations.
 * @differentiable tangents
 * @wrt p
 */
export function implicitMisfit(p: number[], system: System, data: DataSet): number[] {
  return differences(solveImplicitly(p, system), p, system, data);
}
