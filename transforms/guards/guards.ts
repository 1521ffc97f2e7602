// What the compiler assumes and cannot prove, generated code checks.
import type { Activity } from "../../src/analysis/activity.js";
import type { Signature } from "../../src/ir/signature.js";
import { guardAccessors } from "./accessors.js";
import { guardCallbacks } from "./callbacks.js";
import { guardCoercions } from "./coercions.js";
import { guardGaps } from "./gaps.js";
import { inputsOf } from "./layout.js";

export function addGuards(activity: Activity, signature: Signature): void {
  const inputs = inputsOf(activity.root, signature);
  guardCoercions(activity);
  guardCallbacks(activity, inputs);
  guardGaps(activity, signature);
  guardAccessors(activity, inputs);
}
