import type { Values } from "../../test/support/values.js";
import { checkGradient, checkSparseJacobian } from "../check.js";
import { ba } from "../gradbench/functions/ba.js";
import { baSample, gmmSample, lstmSample } from "../gradbench/samples.js";
import { loadGradient, loadPlain } from "../load.js";
import { noise, noiseRows, noiseVector } from "../noise.js";

export type Tasks = readonly [plain: () => unknown, derivative: () => unknown];

export interface Problem {
  /** Named from bench/, without its extension. */
  readonly file: string;
  readonly size: string;
  /** Makes arguments, and checks the derivative at them. */
  prepare(): Promise<Tasks>;
}

function gradient(file: string, size: string, sample: () => Values): Problem {
  const prepare = async (): Promise<Tasks> => {
    const [f, fGrad] = [await loadPlain(file), await loadGradient(file)];
    const named = sample();
    // V8 cannot treat what comes out of an array as constant.
    const args = Object.values(named);
    checkGradient(f, named, fGrad(...args).grad);
    return [() => f(...args), () => fGrad(...args)];
  };
  return { file, size, prepare };
}

async function prepareBundle(): Promise<Tasks> {
  const { baJacobian, emptyJacobian } = await import("../gradbench/functions/ba-jacobian.js");
  const args = baSample(49, 7776, 31_843, 1);
  const matrix = emptyJacobian(args.scene);
  const residuals = new Float64Array(matrix.rows);
  const evaluate = (): Float64Array => {
    ba(args.scene, args.observations, residuals);
    return residuals;
  };
  const differentiate = (): void => baJacobian(args.scene, args.observations, matrix);
  differentiate();
  checkSparseJacobian(() => Array.from(evaluate()), args, ["scene"], matrix);
  return [evaluate, differentiate];
}

/** GradBench's gradients, each at one of its default sizes. */
export const GRADBENCH: Record<string, Problem> = {
  llsq: gradient("gradbench/functions/llsq", "128 coefficients, 4,096 points", () => ({
    x: noiseVector(128, 1),
    n: 4096,
  })),
  lse: gradient("gradbench/functions/lse", "80,000 numbers", () => ({
    x: noiseVector(80_000, 1),
  })),
  gmm: gradient("gradbench/functions/gmm", "10 dimensions, 25 components, 1,000 points", () =>
    gmmSample(10, 25, 1000, 1),
  ),
  lstm: gradient("gradbench/functions/lstm", "2 layers of 14, 1,024 steps", () =>
    lstmSample(2, 14, 1024, 1),
  ),
  // GradBench asks for the last component. That takes the same steps, but its gradient is 0.
  ode: gradient("gradbench/functions/ode", "10,000 equations, 10 steps", () => ({
    x: noiseVector(10_000, 1),
    steps: 10,
    component: 5,
  })),
  det: gradient("gradbench/functions/det", "8 × 8", () => ({ a: noiseVector(64, 1), n: 8 })),
};

export const PROBLEMS: Record<string, Problem> = {
  ...GRADBENCH,
  ba: { file: "gradbench/functions/ba", size: "31,843 observations", prepare: prepareBundle },
  particles: gradient("kernels/particles", "100 orbits of 100 steps", () => ({
    x: noise(200, 1).map((it) => it / 4),
  })),
  perceptron: gradient("kernels/perceptron", "20 × 20 weights, 200 inputs", () => ({
    x: noise(400, 1),
    inputs: noiseRows(200, 20, 2).map((row) => Array.from(row)),
  })),
};
