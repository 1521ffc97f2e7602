import {
  type DesignProgress,
  type DesignResult,
  minimize,
  oneShot,
  piggyback,
} from "adgen/solvers";
import { stepAdjoint } from "./model.ad.js";

export const TOLERANCE = 1e-6;

/** Found by trial, as the plain method requires. */
const STEP_SIZE = 1 / 300;

type Result = DesignResult<number[], number[]>;

/** With n design variables, the mesh width is 1 / n. */
export function start(n: number): { state: number[]; design: number[] } {
  return { state: new Array<number>(n * (n - 1)).fill(0), design: new Array<number>(n).fill(2) };
}

/** One state with its gradient, which is what retardation is measured against. */
export function simulate(n: number): Result {
  return piggyback({ stepAdjoint, ...start(n), tolerance: TOLERANCE });
}

export function optimise(
  n: number,
  method: "plain" | "Hamdi–Griewank",
  onIteration?: (progress: DesignProgress) => void,
): Result {
  const stepSize = method === "plain" ? STEP_SIZE : undefined;
  return oneShot({ stepAdjoint, ...start(n), stepSize, tolerance: TOLERANCE, onIteration });
}

/** Converges state and multipliers for each design, starting from those of the one before. */
export function optimiseNested(n: number): {
  design: number[];
  objective: number;
  iterations: number;
} {
  let latest: { state: number[]; multipliers?: number[] } = start(n);
  let iterations = 0;
  const { x, value, converged, status } = minimize({
    x0: start(n).design,
    gtol: TOLERANCE,
    gradient(design) {
      const { state, multipliers } = latest;
      const result = piggyback({
        stepAdjoint,
        state,
        multipliers,
        design,
        tolerance: TOLERANCE / 100,
      });
      iterations += result.iterations;
      if (!result.converged) return { value: Infinity };
      latest = result;
      return { value: result.objective, grad: { design: result.gradient } };
    },
  });
  if (!converged) throw new Error(`The nested optimisation ended as "${status}".`);
  return { design: x, objective: value, iterations };
}
