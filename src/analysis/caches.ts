// A table keyed by a number that has a derivative. Equal keys can have different derivatives, so a
// hit would hand out the derivative of whichever came first.
//
//   if (!memo.has(x)) memo.set(x, slow(x))
import { keyOf } from "../ir/ir.js";
import type { Instruction } from "../ir/ir.js";
import type { Shape } from "../ir/types.js";
import type { Activity } from "./activity.js";
import { numberPlaces } from "./flow.js";
import type { FlowNode } from "./flow.js";

/** Whether `it` stores something under a key that it is computed from. */
export function fillsCache(it: Instruction, activity: Activity): boolean {
  const [table, key, value] = it.args;
  if (it.op !== "store" || keyOf(key) !== undefined || !activity.carries(value)) return false;
  const isTable = ({ kind, standsFor }: Shape): boolean =>
    !standsFor && (kind === "map" || kind === "record");
  if (!table.type.shapes.some(isTable)) return false;
  const { backward } = activity.flow;
  const sources = backward.spread([value, ...numberPlaces(value.type)]);
  const isShared = (node: FlowNode): boolean => sources.has(node) && activity.varied.has(node);
  // A list is one place, so memory counts only where its numbers were made into the key's text.
  const values = new Set<FlowNode>([key]);
  for (const node of values)
    for (const source of backward.after(node)) if ("kind" in source) values.add(source);
  const conversions = [...values].flatMap((node) =>
    backward.after(node).filter((it) => "op" in it),
  );
  return [...values, ...backward.spread(conversions)].some(isShared);
}
