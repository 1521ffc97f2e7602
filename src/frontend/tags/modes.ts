import { suggestion } from "../../report/suggest.js";

export function isMode(word: string): word is Mode {
  return (MODES as readonly string[]).includes(word);
}

/** That `word` is not one of `MODES`, and what to write instead. */
export function explainMode(word: string): { category: "invalid"; message: string; hint: string } {
  const hint = suggestion(word, MODES, "modes");
  return { category: "invalid", message: `\`${word}\` is not a mode.`, hint };
}

export const MODES = [
  "tangent",
  "adjoint",
  "grad",
  "jacobian",
  "tangents",
  "hvp",
  "hessian",
  "sparse-jacobian",
  "sparse-hessian",
  "rounding",
] as const;

export type Mode = (typeof MODES)[number];

export const TARGETS = ["script", "wasm"] as const;

export type Target = (typeof TARGETS)[number];

export const isTarget = (text: unknown): text is Target => TARGETS.includes(text as Target);
