import type { GmmArguments, LstmArguments } from "../gradbench/samples.js";
import { gmmSample, lstmSample } from "../gradbench/samples.js";
import { noise, noiseRows, noiseVector } from "../noise.js";

/** By name, in the order of each signature. The first holds the independent numbers. */
export interface Arguments {
  rosenbrock: { x: Float64Array };
  llsq: { x: Float64Array; n: number };
  gmm: GmmArguments;
  lstm: LstmArguments;
  perceptron: { x: number[]; inputs: number[][] };
}

export type ProblemName = keyof Arguments;

interface Problem<Name extends ProblemName> {
  readonly title: string;
  /** Named from bench/, without its extension. */
  readonly file: string;
  sample(scale: number): Arguments[Name];
}

export const PROBLEMS: { readonly [Name in ProblemName]: Problem<Name> } = {
  rosenbrock: {
    title: "Rosenbrock",
    file: "kernels/rosenbrock",
    sample: (scale) => ({ x: noiseVector(1000 * scale, 1) }),
  },
  llsq: {
    title: "Polynomial fit",
    file: "gradbench/functions/llsq",
    sample: (scale) => ({ x: noiseVector(32, 1), n: 1000 * scale }),
  },
  gmm: {
    title: "Gaussian mixture",
    file: "gradbench/functions/gmm",
    sample: (scale) => gmmSample(10, 5, 1000 * scale, 1),
  },
  lstm: {
    title: "LSTM",
    file: "gradbench/functions/lstm",
    sample: (scale) => lstmSample(2, 14, 50 * scale, 1),
  },
  perceptron: {
    title: "Dense layer",
    file: "kernels/perceptron",
    sample: (scale) => ({
      x: noise(64 * 64, 1).map((weight) => weight / 8),
      inputs: noiseRows(200 * scale, 64, 2).map((row) => Array.from(row)),
    }),
  },
};
