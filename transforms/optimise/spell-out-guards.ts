// V8 stops inlining after about 170 calls of `times`, and real calls are many times slower. A function
// with nearly that many gets its test for NaN written out.
//
//   times(a, b)   →   p = a * b; p <= p ? p : times(a, b)
import { Builder } from "../../src/ir/builder.js";
import type { Block, Fn, Instruction } from "../../src/ir/ir.js";
import { functionsFrom, walk } from "../../src/ir/walk.js";

const MAX_CALLS = 120;

const isGuard = (it: Instruction): boolean => it.op === "compute" && it.operator === "times";

export function spellOutGuards(root: Fn): void {
  for (const fn of functionsFrom(root)) {
    let count = 0;
    walk(fn.block, (it) => (count += Number(isGuard(it))));
    if (count > MAX_CALLS) rewrite(fn.block);
  }
}

function rewrite(block: Block): void {
  const builder = new Builder();
  for (const it of block.body) {
    it.blocks.forEach(rewrite);
    if (!isGuard(it)) {
      builder.body.push(it);
      continue;
    }
    Object.assign(builder, { at: it.at, reverse: it.reverse });
    const product = builder.compute("*", ...it.args);
    const args = [
      builder.compute("<=", product, product),
      product,
      builder.compute("times", ...it.args),
    ];
    builder.add({ op: "compute", operator: "select" }, args, it.results);
  }
  block.body = builder.body;
}
