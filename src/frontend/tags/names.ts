import { closestName } from "../../report/suggest.js";

/** Those that say what to generate for a function. */
export const REQUEST_TAGS: readonly string[] = ["differentiable", "wrt", "target"];

export const TAG_NAMES: readonly string[] = [
  ...REQUEST_TAGS,
  "checkpoint",
  "fixedPoint",
  "implicit",
  "partialsOf",
  "tangentOf",
  "adjointOf",
  "passive",
];

/** Whether `text` may hold a `@differentiable` tag, however misspelt. It needs no parser. */
export function mayRequestDerivatives(text: string): boolean {
  const words = new Set(text.match(/(?<=@)[\p{L}\d_-]+/gu));
  return [...words].some((word) => closestName(word, TAG_NAMES) === "differentiable");
}

/** What the instance is called in the derivatives of a method. */
export const SELF = "self";
