// Replaces a call with the callee's body where that is short, passes small objects around, or is a
// callback or a built-in's model, which nobody would look for as a function of its own.
//
//   y = square(x + 1)   →   t = x + 1; y = t * t
import type { Block, Fn, Instruction, Operand } from "../../src/ir/ir.js";
import {
  Cloner,
  contains,
  functionsFrom,
  recursiveFunctions,
  size,
  substitute,
  walk,
} from "../../src/ir/walk.js";
import { isTuning } from "./tuning.js";

const SHORT = 60;

/** The most that all copies of a function may add up to, where inlining it saves making objects. */
const GROWTH = 600;

export const isShort = (fn: Fn, limit = SHORT): boolean =>
  size(fn.block) <= limit && !contains(fn.block, (it) => it.op === "loop");

const exchangesSmallObjects = ({ params, block }: Fn): boolean =>
  [...params, ...block.yields].some(({ type }) =>
    type.shapes.some((shape) => shape.origin === "local" && shape.slots.size > 0),
  );

/**
 * Returns whether it changed anything. `isEager` treats every active function like one that exchanges
 * small objects.
 */
export function inlineCalls(root: Fn, isActive: (fn: Fn) => boolean, isEager = false): boolean {
  if (!isTuning()) return false;
  const functions = functionsFrom(root);
  const recursive = recursiveFunctions(root);
  const callCounts = new Map<Fn, number>();
  for (const fn of functions)
    walk(
      fn.block,
      (it) => it.op === "call" && callCounts.set(it.callee, (callCounts.get(it.callee) ?? 0) + 1),
    );

  // Each call has a specialisation of its own, but those of one function are mostly written once.
  const copies = new Map<string, number>();
  for (const [{ name }, count] of callCounts) copies.set(name, (copies.get(name) ?? 0) + count);

  const chosen = new Set<Fn>();
  for (const fn of functions) {
    const replacements = new Map<Operand, Operand>();
    const expand = (block: Block): void => {
      block.body = block.body.flatMap((it) => {
        it.blocks.forEach(expand);
        return it.op === "call" && chosen.has(it.callee)
          ? bodyFor(it, it.callee, replacements)
          : [it];
      });
    };
    expand(fn.block);
    substitute(fn.block, replacements);
    const savesObjects =
      (isEager || exchangesSmallObjects(fn)) && isShort(fn, GROWTH / copies.get(fn.name)!);
    const isWorthIt =
      isShort(fn) || (isActive(fn) && (savesObjects || (fn.anonymous && callCounts.get(fn) === 1)));
    // A callback in a recursion is safe to inline, since the named function stays.
    if (
      isWorthIt &&
      (!recursive.has(fn) ||
        (fn.anonymous && !contains(fn.block, (it) => it.op === "call" && it.callee === fn)))
    )
      chosen.add(fn);
  }
  return [...chosen].some((fn) => callCounts.has(fn));
}

function bodyFor(
  call: Instruction,
  callee: Fn,
  replacements: Map<Operand, Operand>,
): Instruction[] {
  const args = call.args.map((arg) => replacements.get(arg) ?? arg);
  const { body, yields } = new Cloner(
    new Map(callee.params.map((param, k) => [param, args[k]])),
  ).block(callee.block);
  call.results.forEach((result, k) => {
    const value = yields[k];
    if (value.kind === "value" && result.name && !args.includes(value)) value.name = result.name;
    replacements.set(result, value);
  });
  return body;
}
