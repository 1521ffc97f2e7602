// The tests that select another formula at one exact value of a number that has a derivative.
//
//   if (t === 0) return a;      if (weight) sum += weight * x;
import { isInstalled } from "../files/paths.js";
import { numberOf } from "../ir/ir.js";
import type { Block, Fn, Instruction, Operand } from "../ir/ir.js";
import { EQUALITIES, isOneOf } from "../ir/operators.js";
import { isOnly, NUMBER, Primitive } from "../ir/types.js";
import { contains, functionsFrom } from "../ir/walk.js";
import type { Activity } from "./activity.js";
import { WRITES } from "./flow.js";
import { guardsLength } from "./package-warnings.js";

function isShortcut(it: Instruction, fn: Fn, activity: Activity): boolean {
  if (it.op !== "compute" || !it.at) return false;
  const { operator, args, at } = it;
  // A predicate only looks at the number that its caller goes on to use.
  const isActive = (arg: Operand): boolean =>
    activity.isActive(arg) ||
    (fn.params.some((param) => param === arg) &&
      isOnly(fn.block.yields[0]?.type ?? NUMBER, Primitive.boolean) &&
      activity.flow.backward.after(arg).some((given) => activity.isActive(given as Operand)));
  const isEquality = isOneOf(operator, EQUALITIES);
  const isExact = isEquality
    ? args.some((arg, k) => isActive(arg) && Number.isFinite(numberOf(args[1 - k])))
    : operator === "truthy" && isOnly(args[0].type, Primitive.number) && isActive(args[0]);
  if (!isExact || (isInstalled(at.file.path) && guardsLength(it, fn))) return false;
  // What a built-in's model compares is attributed to the user's call, and `||` only gives a default.
  const text = at.file.text.slice(at.start, at.end);
  return isEquality ? /^case\b|^[^(]*(\([^]*\)[^(]*)?[!=]=/.test(text) : !/\(|\|\|/.test(text);
}

/** Those that decide which numbers are computed, in their own function or in a caller. */
export function findShortcuts(activity: Activity): { it: Instruction; fn: Fn }[] {
  const tests = new Map<Operand, Instruction[]>();
  const homes = new Map<Instruction, Fn>();
  const found = new Set<Instruction>();
  const throws = (arm: Block): boolean =>
    arm.body.some((it) => it.op === "throw" || (it.op === "if" && it.blocks.every(throws)));
  const matters = (it: Instruction): boolean =>
    (WRITES.has(it.op) && activity.carries(it.args[0])) ||
    (it.op === "call" &&
      activity.isActiveFunction(it.callee) &&
      contains(it.callee.block, (inner) => WRITES.has(inner.op)));
  const visit = (block: Block, fn: Fn): void => {
    for (const it of block.body) {
      for (const nested of it.blocks) visit(nested, fn);
      const decidedBy = (operands: Operand[]): Instruction[] =>
        operands.flatMap((operand) => tests.get(operand) ?? []);
      if (isShortcut(it, fn, activity)) {
        tests.set(it.results[0], [it]);
        homes.set(it, fn);
      } else if (it.op === "call" && it.results.length === 1)
        tests.set(it.results[0], decidedBy(it.callee.block.yields));
      else if (it.op === "compute" && isOnly(it.results[0].type, Primitive.boolean))
        tests.set(it.results[0], decidedBy(it.args));
      if (it.op !== "if" || it.blocks.some(throws)) continue;
      it.results.forEach((result, k) => {
        if (isOnly(result.type, Primitive.boolean))
          tests.set(result, decidedBy([it.args[0], ...it.blocks.map((arm) => arm.yields[k])]));
      });
      if (
        it.results.some((result) => activity.carries(result)) ||
        it.blocks.some((arm) => contains(arm, matters))
      )
        for (const test of decidedBy(it.args)) found.add(test);
    }
  };
  for (const fn of functionsFrom(activity.root)) visit(fn.block, fn);
  return [...found].map((it) => ({ it, fn: homes.get(it)! }));
}
