// A guarded product differs from a plain one, and a gap from NaN, only where the kernel has NaN. The
// runtime discards a run that hands out NaN, so a test is needed only where a NaN could turn into a number.
//
//   y = doubt(a * b); if (y < 0) …   →   y = a * b; guard(y == y); if (y < 0) …
import type { Fn, Instruction } from "../../../src/kernel/ir.js";
import { OPERATORS } from "../../../src/kernel/operators.js";
import { functionsFrom, instructionsIn, rewrite, sourcesOf } from "../../../src/kernel/walk.js";

function losesNaN(it: Instruction): boolean {
  if (it.op !== "compute") return it.op === "math";
  return OPERATORS[it.operator].to !== "real" || it.operator === "real.withSign";
}

export function settleDoubts(root: Fn): void {
  const functions = functionsFrom(root);
  /** For a value, a place or a cell: what it gets its numbers from. */
  const sources = new Map<object, object[]>();
  const link = (target: object, ...from: object[]): void => {
    if (!sources.get(target)?.push(...from)) sources.set(target, from);
  };
  const examined = new Set<object>();
  for (const it of instructionsIn(functions.map((fn) => fn.block))) {
    if (losesNaN(it)) for (const arg of it.args) examined.add(arg);
    else if (it.op === "get") link(it.results[0], it.place);
    else if ("place" in it) link(it.place, it.args.at(-1)!);
    else if (it.op === "pop") link(it.results[0], it.cell);
    else if (it.op === "push") link(it.cell, it.args[0]);
    else if (it.op === "call") {
      it.callee.params.forEach((param, k) => link(param, it.args[k]));
      it.results.forEach((result, k) => link(result, it.callee.block.yields[k]));
    } else for (const value of [...it.results, ...it.params]) link(value, ...sourcesOf(it, value));
  }
  for (const target of examined)
    for (const source of sources.get(target) ?? []) examined.add(source);

  for (const fn of functions)
    fn.block = rewrite(fn.block, (it, args, { builder }) => {
      if (it.op !== "compute" || it.operator !== "real.doubt") return undefined;
      if (examined.has(it.results[0])) builder.guard(builder.compute("real.eq", args[0], args[0]));
      return args;
    });
}
