// A table keyed by a number that has a derivative. Equal keys can have different derivatives, so a
// hit would hand out the derivative of whichever came first.
//
//   if (!memo.has(x)) memo.set(x, slow(x))
import { keyOf } from "../ir/ir.js";
import type { Instruction } from "../ir/ir.js";
import { mayBe, Primitive } from "../ir/types.js";
import type { Activity } from "./activity.js";
import { numberPlaces } from "./flow.js";

/** Whether `it` stores something under a key that it is computed from. */
export function fillsCache(it: Instruction, activity: Activity): boolean {
  const [table, key, value] = it.args;
  if (it.op !== "store" || keyOf(key) !== undefined || !activity.carries(value)) return false;
  if (!table.type.shapes.some(({ kind }) => kind === "map" || kind === "record")) return false;
  const { backward } = activity.flow;
  const sources = backward.spread([value, ...numberPlaces(value.type)]);
  // A list is one place, so an id and a weight that are read from one tuple would seem related.
  const countsPlaces = mayBe(key.type, Primitive.string);
  return [...backward.spread([key])].some(
    (node) => sources.has(node) && activity.varied.has(node) && (countsPlaces || "kind" in node),
  );
}
