import { suggestion } from "../report/suggest.js";
import { type Mode, MODES } from "./source.js";

/** Names that are set aside for modes, whether or not this release has them. */
export const MODE_NAMES: readonly string[] = [
  ...MODES,
  ...["sparse-jacobian", "sparse-hessian", "rounding"],
];

export function isMode(word: string): word is Mode {
  return (MODES as readonly string[]).includes(word);
}

/** Why `word` is not one of `MODES`, and what to write instead. */
export function explainMode(word: string): {
  category: "invalid" | "unsupported";
  message: string;
  hint: string;
} {
  if (!MODE_NAMES.includes(word)) {
    const hint = suggestion(word, MODES, "modes");
    return { category: "invalid", message: `\`${word}\` is not a mode.`, hint };
  }
  return {
    category: "unsupported",
    message: `The mode \`${word}\` is not supported in this release.`,
    hint: `Use one of ${MODES.map((mode) => `\`${mode}\``).join(", ")}.`,
  };
}
