import { checkPositive, tolerance } from "../common/checks.js";
import { Bounds } from "./bounds.js";
import { HamdiGriewank } from "./hamdi-griewank.js";
import { type Method, Run } from "./run.js";
import { advanced, type Evaluate } from "./stepper.js";
import type { DesignResult, OneShotOptions, Vector } from "./types.js";

const NAME = "oneShot";

function chooseMethod(
  evaluate: Evaluate,
  bounds: Bounds,
  stateTolerance: number,
  stepSize?: number,
): Pick<Method, "next" | "isWaiting"> {
  if (stepSize !== undefined) {
    checkPositive(NAME, "stepSize", stepSize);
    return {
      next: (at) => evaluate(advanced(at, bounds.descend(at.design, stepSize, at.gradient))),
    };
  }
  const method = new HamdiGriewank(evaluate, bounds);
  return {
    next: (at) => method.next(at),
    isWaiting: ({ stateResidual, adjointResidual }) =>
      method.isDesignHeld && Math.max(stateResidual, adjointResidual) <= stateTolerance,
  };
}

/** Minimises the objective by moving state, multipliers and design together, in every step. */
export function oneShot<State extends Vector, Design extends Vector>(
  options: OneShotOptions<State, Design>,
): DesignResult<State, Design> {
  const run = new Run(NAME, options);
  const { stepper } = run;
  const bounds = new Bounds(NAME, stepper.start.design, options.lower, options.upper);
  const gtol = tolerance(NAME, "gradientTolerance", options.gradientTolerance ?? run.tolerance);
  const evaluate = stepper.evaluate.bind(stepper);
  const method = chooseMethod(evaluate, bounds, run.tolerance, options.stepSize);
  const outcome = run.iterate(stepper.evaluate(stepper.start), {
    ...method,
    freeGradient: ({ design, gradient }) => bounds.free(design, gradient),
    // Short steps prove nothing: the gradient is tested, never the step that it leads to.
    residuals: ({ stateResidual, adjointResidual, gradientNorm }) => [
      [stateResidual, run.tolerance],
      [adjointResidual, run.tolerance],
      [gradientNorm, gtol],
    ],
  });
  return run.result(outcome);
}
