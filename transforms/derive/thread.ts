// Hands a value that the root owns to every function that mentions it.
import type { Fn, Operand, Value } from "../../src/ir/ir.js";
import { contains, functionsFrom, substitute, walk } from "../../src/ir/walk.js";

/** Returns whether anything mentions `value`; the caller then defines it in `root`. */
export function threadFromRoot(root: Fn, value: Value): boolean {
  const functions = functionsFrom(root);
  const users = new Set<Fn>();
  const mentions = (fn: Fn): boolean =>
    fn.block.yields.includes(value) ||
    contains(
      fn.block,
      (it) =>
        it.args.includes(value) ||
        it.blocks.some((block) => block.yields.includes(value)) ||
        (it.op === "call" && users.has(it.callee)),
    );
  for (let count = -1; count < users.size;) {
    count = users.size;
    for (const fn of functions) if (!users.has(fn) && mentions(fn)) users.add(fn);
  }
  for (const fn of users) {
    walk(fn.block, (it) => it.op === "call" && users.has(it.callee) && it.args.unshift(value));
    if (fn === root) continue;
    const own = { ...value };
    fn.params.unshift(own);
    substitute(fn.block, new Map<Operand, Operand>([[value, own]]));
  }
  return users.size > 0;
}
