import type { Problem } from "./problems.js";
import { misfitJacobian, type Variant } from "./variants.js";

const ROUNDS = 3;

/** A timing repeats its call for this long, to be well above the clock's resolution. */
const LEAST_SECONDS = 0.02;

/** The processor time used so far, which other programs disturb less than they do the clock. */
export function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

function secondsPerCall(call: () => void): number {
  const start = cpuSeconds();
  for (let calls = 1; ; calls++) {
    call();
    const elapsed = cpuSeconds() - start;
    if (elapsed >= LEAST_SECONDS) return elapsed / calls;
  }
}

/** Each variant's seconds for one Jacobian of the misfit at p̄: the best of interleaved rounds. */
export function timeJacobians(problem: Problem, variants: Variant[]): number[] {
  const best = variants.map(() => Infinity);
  for (let round = 0; round < ROUNDS; round++) {
    variants.forEach((variant, k) => {
      const seconds = secondsPerCall(() => misfitJacobian(problem, variant, problem.pBar));
      best[k] = Math.min(best[k], seconds);
    });
  }
  return best;
}

export function geometricMean(values: number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}
