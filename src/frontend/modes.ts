import { suggestion } from "../report/suggest.js";
import { type Mode, MODES } from "./source.js";

export function isMode(word: string): word is Mode {
  return (MODES as readonly string[]).includes(word);
}

/** That `word` is not one of `MODES`, and what to write instead. */
export function explainMode(word: string): { category: "invalid"; message: string; hint: string } {
  const hint = suggestion(word, MODES, "modes");
  return { category: "invalid", message: `\`${word}\` is not a mode.`, hint };
}
