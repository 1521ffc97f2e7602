// A loop over anything but an array works on a list that gains one item after each pass.
import type { Operand } from "../../../ir/ir.js";
import { perAttempt } from "../state/context.js";
import type { Site } from "../state/site.js";

export interface Cursor {
  /** Fetches the next item, if there is one. */
  pull(site: Site): void;
  item(site: Site, fetched: Operand): Operand;
}

export const cursorsIn = perAttempt(() => new WeakMap<Operand, Cursor>());
