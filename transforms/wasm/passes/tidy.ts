import type { Block } from "../../../src/kernel/ir.js";
import { rewrite } from "../../../src/kernel/walk.js";
import { expandObjects } from "./expand-objects.js";
import { hoistInvariants } from "./hoist.js";
import { mergeBounds } from "./merge-bounds.js";
import { removeUnused } from "./remove-unused.js";
import { transposeLoads } from "./transpose-loads.js";

/** A copy of `block` that computes nothing twice, too often or in vain. */
export function tidy(block: Block): Block {
  const copy = rewrite(block);
  removeUnused(copy);
  hoistInvariants(copy);
  const tidied = rewrite(copy);
  removeUnused(tidied);
  return tidied;
}

/** The second stage of `block`, tidied. */
export const toAddresses = (block: Block): Block =>
  transposeLoads(tidy(mergeBounds(tidy(expandObjects(block)))));
