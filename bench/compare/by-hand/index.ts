// Adjoints as one would write them by hand for speed. Like `fGrad`, each returns a new gradient.
import type { Implementations } from "../methods.js";
import { gmmGradient } from "./gmm.js";
import { lstmGradient } from "./lstm.js";
import { llsqGradient, perceptronGradient, rosenbrockGradient } from "./sums.js";

const byHand: Implementations = {
  rosenbrock: (args) => () => rosenbrockGradient(args.x),
  llsq: (args) => () => llsqGradient(args.x, args.n),
  gmm: (args) => () => gmmGradient(args.mixture, args.x, args.prior),
  lstm: (args) => () => lstmGradient(args.network, args.start, args.sequence),
  perceptron: (args) => () => perceptronGradient(args.x, args.inputs),
};

export default byHand;
