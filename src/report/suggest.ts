import { distance } from "fastest-levenshtein";

function isSwapOf(typed: string, name: string): boolean {
  const at = [...typed].findIndex((letter, index) => letter !== name[index]);
  return typed.slice(0, at) + typed[at + 1] + typed[at] + typed.slice(at + 2) === name;
}

/** The name that `typed` is probably a slip for. Longer names allow more slips. */
export function closestName(typed: string, names: readonly string[]): string | undefined {
  let best: { name: string; slips: number } | undefined;
  for (const name of names) {
    const [left, right] = [typed.toLowerCase(), name.toLowerCase()];
    const slips = isSwapOf(left, right) ? 1 : distance(left, right);
    const allowed = Math.max(1, Math.floor(name.length / 4));
    if (
      slips <= allowed &&
      slips < Math.max(name.length, typed.length) &&
      slips < (best?.slips ?? Infinity)
    ) {
      best = { name, slips };
    }
  }
  return best?.name;
}

/** A hint for an unknown name: the nearest of `names`, or else all of them as `the ${what} are`. */
export function suggestion(typed: string, names: readonly string[], what: string): string {
  const closest = closestName(typed, names);
  if (closest !== undefined) return `Did you mean \`${closest}\`?`;
  if (names.length === 0) return `There are no ${what}.`;
  const shown = names.slice(0, 20).map((name) => `\`${name}\``);
  return `The ${what} are ${shown.join(", ")}${names.length > shown.length ? " and more" : ""}.`;
}
