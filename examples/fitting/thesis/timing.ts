import { bestSeconds } from "../../timing.js";
import type { Problem } from "./problems.js";
import { misfitJacobian, type Variant } from "./variants.js";

const ROUNDS = 3;

/** Each variant's seconds for one Jacobian of the misfit at p̄. */
export function timeJacobians(problem: Problem, variants: Variant[]): number[] {
  const tasks = variants.map((variant) => () => misfitJacobian(problem, variant, problem.pBar));
  return bestSeconds(tasks, ROUNDS);
}
