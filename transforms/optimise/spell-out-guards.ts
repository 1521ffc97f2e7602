// V8 stops inlining after about 170 calls of `times`, and real calls are many times slower. A function
// with nearly that many gets the test written out.
//
//   times(a, b)   →   a === 0 || b === 0 ? 0 : a * b
import { Builder } from "../../src/ir/builder.js";
import { TRUE, ZERO } from "../../src/ir/ir.js";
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
    const [isZero, ...others] = it.args
      .filter((factor) => factor.kind !== "constant" || factor.value === 0)
      .map((factor) => builder.compute("===", factor, 0));
    const test = others.length > 0 ? builder.compute("select", isZero, TRUE, others[0]) : isZero;
    const product = builder.compute("*", ...it.args);
    if (test) builder.add({ op: "compute", operator: "select" }, [test, ZERO, product], it.results);
    else builder.body.at(-1)!.results = it.results;
  }
  block.body = builder.body;
}
