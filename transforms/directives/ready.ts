// The last steps before a transform, which depend on the direction it goes in.
import type { Activity } from "../../src/analysis/activity.js";
import type { Fn, Instruction } from "../../src/ir/ir.js";
import { isContainer } from "../../src/ir/types.js";
import { cloneProgram, contains, functionsFrom, wrapped } from "../../src/ir/walk.js";
import { hoistGlobals } from "../derive/hoist-globals.js";
import { hoistInvariants } from "../optimise/hoist-invariants.js";
import { outlineLoops } from "./outline-loops.js";
import { addDeferredPasses } from "./plain.js";

export const hasDirectives = (root: Fn): boolean =>
  functionsFrom(root).some((fn) =>
    contains(fn.block, (it) => it.op === "loop" && it.directive !== undefined),
  );

/** A copy of a loop with callees of its own. */
const copyLoop = (loop: Instruction): Instruction => cloneProgram(wrapped([loop])).block.body[0];

/** `analyse` analyses the program as it then is. With `isFirstOfTwo`, a tangent will follow this adjoint. */
export function readyFor(
  mode: "tangent" | "adjoint",
  analyse: () => Activity,
  isFirstOfTwo = false,
): Activity {
  let activity = analyse();
  const { root, twins } = activity;
  hoistInvariants(root);
  if (!hasDirectives(root)) {
    hoistGlobals(root, (type) => twins.exist(type));
    return activity;
  }
  hoistGlobals(root, (type) => type.shapes.some(isContainer));
  if (isFirstOfTwo) addDeferredPasses(root, copyLoop);
  do activity = analyse();
  while (
    outlineLoops(activity, mode === "tangent" ? ["final"] : ["checkpoint", "converge", "final"])
  );
  return analyse();
}
