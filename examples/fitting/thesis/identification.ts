// Minimises ½‖R(p)‖², with `lmder` as the outer optimiser.
import { lmder, type LmderResult } from "adgen/solvers";
import { cpuSeconds } from "../../timing.js";
import type { DataSet } from "./data.js";
import type { Problem } from "./problems.js";
import { misfit } from "./solve.js";
import { misfitJacobian, type Variant } from "./variants.js";

export interface Fit extends LmderResult {
  seconds: number;
}

export function identify(problem: Problem, variant: Variant): Fit {
  const start = cpuSeconds();
  // `lmder` asks for a Jacobian only at the point whose residuals it has just had.
  let latest: number[] = [];
  const result = lmder({
    residual: (p) => (latest = misfit(p, problem.system, problem.data, variant.solver)),
    jacobian: (p) => misfitJacobian(problem, variant, p, latest),
    x0: problem.p0,
  });
  return { ...result, seconds: cpuSeconds() - start };
}

/** The largest relative deviation of a parameter from the nearest of the known minima. */
export function deviation(p: number[], { minima }: DataSet): number {
  const from = (minimum: number[]): number =>
    Math.max(...minimum.map((entry, j) => Math.abs(p[j] / entry - 1)));
  return Math.min(...minima.map((minimum) => from(minimum.p)));
}
