// The Jacobian of a function of a few numbers, in one pass whose directions are constants.
import type { Activity } from "../../src/analysis/activity.js";
import { ONE, ZERO } from "../../src/ir/ir.js";
import type { Fn } from "../../src/ir/ir.js";
import { NUMBER } from "../../src/ir/types.js";
import type { Type } from "../../src/ir/types.js";
import { Tangents } from "../tangent/tangent.js";

/** Makes the activity's root return, row by row, the derivatives of its results by its first parameters. */
export function allColumns(activity: Activity, columns: number, listType: Type): Fn {
  const { root } = activity;
  const outputs = root.block.yields;
  const shadows = new Tangents(activity, columns);
  root.params
    .slice(0, columns)
    .forEach((input, k) =>
      shadows.eachLane(() => shadows.set(input, shadows.lane === k ? ONE : ZERO)),
    );
  shadows.run();

  const { builder } = shadows;
  const before = shadows.startAtZero(root.params.slice(columns));
  const after = builder.block(() => {
    const entries = outputs.flatMap((output) => shadows.eachLane(() => shadows.of(output, NUMBER)));
    return [builder.value({ op: "array" }, entries, listType)];
  });
  root.block = { body: [...before.body, ...root.block.body, ...after.body], yields: after.yields };
  root.name += "Jacobian";
  return root;
}
