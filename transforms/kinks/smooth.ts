// Gives smooth functions that are written with kinks their true derivatives. It needs tidy code with
// short functions inlined, since it looks at one function at a time.
import type { Activity } from "../../src/analysis/activity.js";
import type { Fn, Operand } from "../../src/ir/ir.js";
import { functionsFrom } from "../../src/ir/walk.js";
import { cleanUp } from "../optimise/clean-up.js";
import { cancelRoots } from "./cancel-roots.js";
import { keepDefaultedZeros } from "./default-zeros.js";
import { followBranches } from "./follow-branches.js";

/** `analyse` analyses the program as it then is. */
export function smoothKinks(root: Fn, analyse: () => Activity): void {
  // Most programs have nothing to smooth, and need no analysis.
  let activity: Activity | undefined;
  const analysed = (): Activity => (activity ??= analyse());
  const isActive = (value: Operand): boolean => analysed().isActive(value);
  const changes = [
    cancelRoots(root, analysed),
    ...functionsFrom(root).flatMap((fn) => [
      followBranches(fn, isActive),
      keepDefaultedZeros(fn, isActive),
    ]),
  ];
  if (changes.includes(true)) cleanUp(root);
}
