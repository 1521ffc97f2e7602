// Plugs the models of built-ins and the directives into the recursive descent.
import { isList } from "../../ir/types.js";
import { specialiseBody } from "./body.js";
import { callCheckpointed, callNested, callPassive, callSolver } from "./directives/calls.js";
import { callStopGradient, callWithRules, hasDerivative } from "./directives/calls.js";
import { callIntrinsic } from "./directives/intrinsics.js";
import { callBuiltIn } from "./models/globals.js";
import { callListMethod } from "./models/lists.js";
import { callMapMethod } from "./models/maps.js";
import type { Registry } from "./state/context.js";

export const REGISTRY: Registry = {
  specialiseBody,
  callBuiltIn,
  collections: [
    { includes: isList, callMethod: callListMethod },
    { includes: ({ kind }) => kind === "map", callMethod: callMapMethod },
  ],
  directives: [
    callIntrinsic,
    callPassive,
    callStopGradient,
    callNested,
    callWithRules,
    callSolver,
    callCheckpointed,
  ],
  hasDerivative,
};
