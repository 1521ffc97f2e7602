// Makes room on the tape before pushes: once for a whole counted loop where its size is known.
//
//   for (i = 0; i < n; i++) { push a; push b }   →   reserve 2 * n; for (…) { push a; push b }
import { Counting, neverStops } from "../../src/analysis/counting.js";
import { Effects } from "../../src/analysis/effects.js";
import { Builder } from "../../src/ir/builder.js";
import { constant, numberOf } from "../../src/ir/ir.js";
import type { Block, Fn, Instruction, Operand } from "../../src/ir/ir.js";
import { fitsNumberTape, TAPE } from "../../src/ir/types.js";
import { contains, functionsFrom, walk } from "../../src/ir/walk.js";
import { boundOutside, offset } from "./reverse-count.js";

const pushesNumber = (it: Instruction): boolean =>
  it.op === "push" && fitsNumberTape(it.args[1].type);

/** The most numbers that `it` pushes; `Infinity` where it has to make its own room. */
function pushedBy(it: Instruction): number {
  if (it.op === "push") return Number(pushesNumber(it));
  if (it.op === "pop" || it.blocks.length === 0)
    return it.op !== "pop" && it.args.some((arg) => arg.type === TAPE) ? Infinity : 0;
  const most = Math.max(...it.blocks.map(pushedIn));
  return it.op === "loop" && most > 0 ? Infinity : most;
}

const pushedIn = (block: Block): number => block.body.reduce((sum, it) => sum + pushedBy(it), 0);

export function reserveTape(root: Fn): void {
  const effects = new Effects(root);
  for (const fn of functionsFrom(root)) {
    if (!contains(fn.block, pushesNumber)) continue;
    const counting = new Counting(fn);
    const builder = new Builder();
    const reserve = (it: Instruction, count: Operand): void => {
      let tape = it.args[0];
      for (const block of it.blocks)
        walk(block, (inner) => pushesNumber(inner) && (tape = inner.args[0]));
      builder.add({ op: "reserve" }, [tape, count]);
    };

    const passesOf = (loop: Instruction): Operand | undefined => {
      const count = counting.count(loop);
      const [test, body] = loop.blocks;
      const boundMayChange = test.body.some((it) =>
        effects.reads(it).some((region) => effects.writtenIn(body).has(region)),
      );
      if (
        !count ||
        !neverStops(loop) ||
        boundMayChange ||
        contains(body, (it) => it.op === "throw")
      )
        return undefined;
      const start = builder.body.length;
      const ends = [boundOutside(builder, loop, count), loop.args[count.position]];
      const [high, low] = count.stride > 0 ? ends : ends.reverse();
      const span =
        numberOf(low) === undefined
          ? builder.compute("-", high, low)
          : offset(builder, high, -numberOf(low)!, start);
      if (Math.abs(count.stride) > 1)
        return builder.compute("+", builder.compute("/", span, Math.abs(count.stride)), 1);
      return count.comparison.length === 1 && counting.isInteger(count.bound)
        ? span
        : offset(builder, span, 1, start);
    };

    const place = (block: Block): void => {
      block.body = builder.block(() => {
        let covered = 0;
        block.body.forEach((it, k) => {
          const count = pushedBy(it);
          const perPass = it.op === "loop" && count > 0 ? pushedIn(it.blocks[1]) : Infinity;
          const passes = perPass < Infinity ? passesOf(it) : undefined;
          if (passes)
            reserve(
              it,
              numberOf(passes) !== undefined
                ? constant(perPass * numberOf(passes)!)
                : perPass === 1
                  ? passes
                  : builder.compute("*", perPass, passes),
            );
          else if (count === Infinity) it.blocks.forEach(place);
          else if (count > 0 && k >= covered) {
            let total = 0;
            for (
              covered = k;
              covered < block.body.length && pushedBy(block.body[covered]) < Infinity;
              covered++
            )
              total += pushedBy(block.body[covered]);
            reserve(it, constant(total));
          }
          builder.body.push(it);
        });
        return [];
      }).body;
    };
    place(fn.block);
  }
}
