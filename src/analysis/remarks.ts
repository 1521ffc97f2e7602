// The comments by which users answer a warning. One counts on its line or just above, and may stand at
// the code itself, at a call that leads there, or at the differentiated function.
import type { Span } from "../diagnostics.js";
import type { Fn } from "../ir/ir.js";

const WARNINGS = ["equality", "constant", "bisection", "adaptive", "rounding"] as const;
export type WarningKind = (typeof WARNINGS)[number];

const IGNORE = new RegExp(
  String.raw`(?:\/\/|\*).*\badgen-ignore\b(?: (${WARNINGS.join("|")})\b)?`,
  "g",
);

/** The line of `place`, and the comment lines above it. */
function textNear({ file: { text }, start }: Span): string {
  const lineStart = text.lastIndexOf("\n", start) + 1;
  const lineEnd = text.indexOf("\n", start);
  const [comments] = /(?:^[^\S\n]*(?:\/\/|\/?\*).*\n)*$(?![^])/m.exec(
    text.slice(Math.max(0, lineStart - 2000), lineStart),
  )!;
  return comments + text.slice(lineStart, lineEnd < 0 ? undefined : lineEnd);
}

/** The places outside it that speak for the code of `fn`; `entry` names the differentiated function. */
export const placesAbove = (fn: Fn, entry: Span): Span[] => [
  entry,
  ...(fn.calls ?? []).map((call) => call.at),
];

/** `// adgen-ignore equality` silences that kind of warning, and without a word it silences all. */
export const isSilenced = (kind: WarningKind, places: readonly Span[]): boolean =>
  places.some((place) =>
    [...textNear(place).matchAll(IGNORE)].some(([, word]) => (word ?? kind) === kind),
  );

/** `// adgen-straight-through` gives rounding the slope 1. */
export const isStraightThrough = (places: readonly Span[]): boolean =>
  places.some((place) => /(?:\/\/|\*).*\badgen-straight-through\b/.test(textNear(place)));
