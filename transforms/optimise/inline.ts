// Replaces a call with the callee's body where that is short, or is a callback or a built-in's
// model, which nobody would look for as a function of its own.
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

const SHORT = 60;

export const isShort = (fn: Fn): boolean =>
  size(fn.block) <= SHORT && !contains(fn.block, (it) => it.op === "loop");

export function inlineCalls(root: Fn, isActive: (fn: Fn) => boolean): void {
  const functions = functionsFrom(root);
  const recursive = recursiveFunctions(root);
  const callCounts = new Map<Fn, number>();
  for (const fn of functions)
    walk(
      fn.block,
      (it) => it.op === "call" && callCounts.set(it.callee, (callCounts.get(it.callee) ?? 0) + 1),
    );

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
    const isWorthIt = isShort(fn) || (fn.anonymous && isActive(fn) && callCounts.get(fn) === 1);
    // A callback in a recursion is safe to inline, since the named function stays.
    if (
      isWorthIt &&
      (!recursive.has(fn) ||
        (fn.anonymous && !contains(fn.block, (it) => it.op === "call" && it.callee === fn)))
    )
      chosen.add(fn);
  }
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
