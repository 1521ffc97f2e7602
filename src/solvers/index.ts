export { hybrj } from "./minpack/hybrj.js";
export { lmder } from "./minpack/lmder.js";
export { newton } from "./newton.js";
export type {
  HybrjOptions,
  HybrjResult,
  LmderOptions,
  LmderResult,
  NewtonOptions,
  NewtonResult,
} from "./common/types.js";

export { factorise } from "./factorise.js";
export type { Factorisation } from "./factorise.js";

export { minimize } from "./minimize/minimize.js";
export type { MinimizeOptions, MinimizeProgress, MinimizeResult } from "./minimize/types.js";

export { piggyback, reverseAccumulation } from "./design/gradients.js";
export { oneShot } from "./design/one-shot.js";
export type {
  DesignProgress,
  DesignResult,
  OneShotOptions,
  PiggybackOptions,
  ReverseAccumulationOptions,
} from "./design/types.js";
