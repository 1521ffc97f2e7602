import { MODES, TARGETS } from "../../files/job.js";
import type { Mode, Target } from "../../files/job.js";
import { suggestion } from "../../report/suggest.js";

export { type Mode, MODES, type Target, TARGETS };

export function isMode(word: string): word is Mode {
  return (MODES as readonly string[]).includes(word);
}

/** That `word` is not one of `MODES`, and what to write instead. */
export function explainMode(word: string): { category: "invalid"; message: string; hint: string } {
  const hint = suggestion(word, MODES, "modes");
  return { category: "invalid", message: `\`${word}\` is not a mode.`, hint };
}

export const isTarget = (text: unknown): text is Target => TARGETS.includes(text as Target);
