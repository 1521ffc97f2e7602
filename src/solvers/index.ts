export { hybrj } from "./hybrj.js";
export { lmder } from "./lmder.js";
export type { HybrjOptions, HybrjResult, LmderOptions, LmderResult } from "./types.js";
