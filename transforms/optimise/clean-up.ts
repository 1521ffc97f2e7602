import type { Fn } from "../../src/ir/ir.js";
import { mergeBranches } from "./merge-branches.js";
import { removeDeadCode } from "./remove-dead-code.js";
import { scalarise } from "./scalarise.js";
import { simplify } from "./simplify.js";

/** Each round can open new chances for the next; stopping early only leaves longer code. */
const MAX_ROUNDS = 8;

export function cleanUp(root: Fn): void {
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const simplified = simplify(root);
    const removed = removeDeadCode(root);
    const merged = mergeBranches(root);
    if (!scalarise(root) && !simplified && !removed && !merged) return;
  }
  removeDeadCode(root);
}
