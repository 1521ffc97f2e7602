// A cache keyed by a number that has a derivative. Equal keys can have different derivatives, so a
// hit would hand out the derivative of whichever came first.
//
//   if (!memo.has(x)) memo.set(x, slow(x))
//   if (x !== last) { last = x; result = slow(x) }
import { keyOf } from "../ir/ir.js";
import type { Block, Fn, Instruction, Operand } from "../ir/ir.js";
import { EQUALITIES, isOneOf } from "../ir/operators.js";
import type { Shape } from "../ir/types.js";
import { contains, definitions, walk, withoutCasts } from "../ir/walk.js";
import type { Activity } from "./activity.js";
import { numberPlaces, placesAt } from "./flow.js";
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

/** The tests in `fn` that skip work where a number equals the one that it was last done for. */
export function testsOfLastValue(fn: Fn, { flow, varied }: Activity): Set<Instruction> {
  const found = new Set<Instruction>();
  const comparesVaried = (it: Instruction): boolean =>
    it.op === "compute" &&
    isOneOf(it.operator, EQUALITIES) &&
    it.args.every((arg) => varied.has(arg));
  if (!contains(fn.block, comparesVaried)) return found;
  const defined = definitions(fn.block);
  const uncast = (value: Operand): Operand => withoutCasts(value, defined);
  /** The tests that a condition is made of. */
  const testsIn = (condition: Operand): Instruction[] => {
    const it = defined.get(condition);
    if (it?.op === "if")
      return [it.args[0], ...it.blocks.flatMap((arm) => arm.yields)].flatMap(testsIn);
    if (it?.op !== "compute") return [];
    return comparesVaried(it) ? [it] : it.operator === "!" ? testsIn(it.args[0]) : [];
  };
  /** Whether the branch puts `key` where `kept` came from, and counts or collects nothing. */
  const replaces = (branch: Instruction, key: Operand, kept: Operand): boolean => {
    const sources = flow.backward.spread([kept]);
    const isKept = (node: FlowNode): boolean => sources.has(node);
    const keeps = (arm: Block): boolean =>
      arm.yields.some((it, k) => uncast(it) === key && isKept(branch.results[k])) ||
      contains(arm, (it) => placesFilled(it, key).some(isKept));
    return (
      // A key that is computed from the kept number is the next step of an iteration.
      !flow.forward.spread([kept]).has(key) &&
      branch.blocks.some(keeps) &&
      !branch.blocks.some((arm) => arm.body.some(accumulates))
    );
  };
  const accumulates = ({ op, results: [result] }: Instruction): boolean =>
    op === "append" ||
    (op === "compute" && flow.forward.spread(flow.forward.after(result)).has(result));
  walk(fn.block, (branch) => {
    for (const test of branch.op === "if" ? testsIn(branch.args[0]) : []) {
      const [a, b] = test.args.map(uncast);
      if (replaces(branch, a, b) || replaces(branch, b, a)) found.add(test);
    }
  });
  return found;
}

/** The places that `it` puts `value` in. */
function placesFilled(it: Instruction, value: Operand): FlowNode[] {
  if (it.op === "store" && it.args[2] === value)
    return it.args[0].type.shapes.flatMap((shape) => placesAt(shape, keyOf(it.args[1])));
  const isMade = (it.op === "record" || it.op === "array") && it.args.includes(value);
  return isMade ? numberPlaces(it.results[0].type) : [];
}
