import type { Fn } from "../../src/ir/ir.js";
import { mergeBranches } from "./merge-branches.js";
import { removeDeadCode } from "./remove-dead-code.js";
import { scalarise } from "./scalarise.js";
import { simplify } from "./simplify.js";
import { splitMerges } from "./split-merges.js";
import { isTuning } from "./tuning.js";

/** Each round can open new chances for the next; stopping early only leaves longer code. */
const MAX_ROUNDS = 8;

export function cleanUp(root: Fn): void {
  if (!isTuning()) return void removeDeadCode(root);
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const simplified = simplify(root);
    const removed = removeDeadCode(root);
    const merged = mergeBranches(root);
    const scalarised = scalarise(root);
    if (!splitMerges(root) && !scalarised && !simplified && !removed && !merged) return;
  }
  removeDeadCode(root);
}
