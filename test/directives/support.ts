import path from "node:path";
import type { Callable } from "../support/check.js";
import { Batch, FIXTURES } from "../support/fixtures.js";

/** Compiles `files` together and loads the first with its derivatives. */
export async function load(files: Record<string, string>) {
  const texts = new Map(
    Object.entries(files).map(([name, text]) => [path.join(FIXTURES, "directives", name), text]),
  );
  const [source] = texts.keys();
  const { original, derived } = await new Batch([source], texts).load(source);
  return { ...original, ...derived } as Record<string, Callable>;
}
