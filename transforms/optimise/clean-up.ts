import type { Fn } from "../../src/ir/ir.js";
import { mergeBranches } from "./merge-branches.js";
import { removeDeadCode } from "./remove-dead-code.js";
import { scalarise } from "./scalarise.js";
import { simplify } from "./simplify.js";
import { splitMerges } from "./split-merges.js";
import { isTuning } from "./tuning.js";

/** Each round can open new chances for the next; stopping early only leaves longer code. */
const MAX_ROUNDS = 8;

const PASSES = [simplify, removeDeadCode, mergeBranches, scalarise, splitMerges];

export function cleanUp(root: Fn): void {
  if (!isTuning()) return void removeDeadCode(root);
  let idle = 0;
  for (let round = 0; round < MAX_ROUNDS; round++)
    for (const pass of PASSES) {
      idle = pass(root) ? 0 : idle + 1;
      if (idle === PASSES.length) return;
    }
  removeDeadCode(root);
}
