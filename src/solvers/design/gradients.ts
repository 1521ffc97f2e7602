// The reduced gradient at a fixed design.
import { Run } from "./run.js";
import { advanced } from "./stepper.js";
import type {
  DesignResult,
  PiggybackOptions,
  ReverseAccumulationOptions,
  Vector,
} from "./types.js";

/** Converges the state with `step`, and then the multipliers at that state (Christianson). */
export function reverseAccumulation<State extends Vector, Design extends Vector>(
  options: ReverseAccumulationOptions<State, Design>,
): DesignResult<State, Design> {
  const run = new Run("reverseAccumulation", options);
  const { stepper, tolerance } = run;
  const { step } = options;
  if (typeof step !== "function") {
    throw new TypeError("reverseAccumulation: step must be a function");
  }

  const simulated = run.iterate(stepper.simulate("step", stepper.start, step), {
    next: (iterate) => stepper.simulate("step", advanced(iterate), step),
    residuals: ({ stateResidual }) => [[stateResidual, tolerance]],
  });
  if (simulated.status !== "converged") return run.result(simulated);
  if (run.isOutOfIterations) return run.result({ ...simulated, status: "too-many-iterations" });

  const solution = advanced(simulated.iterate);
  const reversed = run.iterate(stepper.evaluate(solution), {
    next: (iterate) => stepper.evaluate({ ...solution, multipliers: iterate.nextMultipliers }),
    residuals: ({ adjointResidual }) => [[adjointResidual, tolerance]],
  });
  return run.result(reversed);
}

/** Converges state and multipliers together, with one call of `stepAdjoint` for a step of both. */
export function piggyback<State extends Vector, Design extends Vector>(
  options: PiggybackOptions<State, Design>,
): DesignResult<State, Design> {
  const run = new Run("piggyback", options);
  const { stepper, tolerance } = run;
  const outcome = run.iterate(stepper.evaluate(stepper.start), {
    next: (iterate) => stepper.evaluate(advanced(iterate)),
    residuals: ({ stateResidual, adjointResidual }) => [
      [stateResidual, tolerance],
      [adjointResidual, tolerance],
    ],
  });
  return run.result(outcome);
}
