export { hybrj } from "./hybrj.js";
export { lmder } from "./lmder.js";
export type { HybrjOptions, HybrjResult, LmderOptions, LmderResult } from "./types.js";

export { piggyback, reverseAccumulation } from "./design/gradients.js";
export { oneShot } from "./design/one-shot.js";
export type {
  DesignProgress,
  DesignResult,
  OneShotOptions,
  PiggybackOptions,
  ReverseAccumulationOptions,
} from "./design/types.js";
