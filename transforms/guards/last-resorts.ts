// A call may go to functions that are known or, failing those, to one that is not: an optional
// callback, or the method of a class that the file has never seen. If a derivative would enter that
// one, it is refused when it is reached, and not when compiling.
//
//   y = damp === half ? x / 2 : damp(x)   →   if (damp !== half) throw new TypeError(…); y = x / 2
import type { Activity } from "../../src/analysis/activity.js";
import { writtenOperands } from "../../src/analysis/flow.js";
import { Builder } from "../../src/ir/builder.js";
import { UNSET } from "../../src/ir/ir.js";
import type { Block, Instruction } from "../../src/ir/ir.js";
import { throwRefusal } from "../../src/ir/runtime-calls.js";
import { reachableShapes } from "../../src/ir/types.js";
import { functionsFrom } from "../../src/ir/walk.js";

/** Returns whether it changed anything. */
export function refuseLastResorts(activity: Activity): boolean {
  const { root, flow, twins, useful, varied } = activity;
  const blocked = new Set<Instruction>();
  for (const { instruction: it, inputs } of flow.barriers) {
    if (it.op !== "foreign" || !it.isLastResort) continue;
    const takesTwins = writtenOperands(it).some(({ type }) =>
      twins.exist({ primitives: 0, shapes: [...reachableShapes(type)] }),
    );
    if (takesTwins || (useful.has(it) && inputs.some((input) => varied.has(input))))
      blocked.add(it);
  }
  const builder = new Builder();
  const visit = (block: Block): void => {
    block.body = builder.block(() => {
      for (const it of block.body) {
        it.blocks.forEach(visit);
        builder.at = it.at;
        if (!blocked.has(it)) {
          builder.body.push(it);
          continue;
        }
        throwRefusal(
          builder,
          "a derivative through a function that was not known when compiling",
          "Call a function, or a class, that the differentiated file imports.",
        );
        builder.add({ op: "compute", operator: "cast" }, [UNSET], it.results);
      }
      return [];
    }).body;
  };
  if (blocked.size > 0) for (const fn of functionsFrom(root)) visit(fn.block);
  return blocked.size > 0;
}
