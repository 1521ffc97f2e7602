// Lets a sum that runs on through inner loops keep its order in lanes. A pass only lists its terms, and
// they are added afterwards, in the tail.
//
//   for (j) total += t   →   terms = []; for (j) terms.push(t); for (t of terms) total += t
import { Builder } from "../../../src/kernel/builder.js";
import { FALSE, int, real } from "../../../src/kernel/ir.js";
import type { Instruction, Layout, Place, Value } from "../../../src/kernel/ir.js";
import { Copier, instructionsIn, operandsOf, withNested } from "../../../src/kernel/walk.js";
import { advance } from "../passes/expand-objects.js";
import { partialSums } from "./carried.js";

export interface LateSum {
  readonly position: number;
  readonly terms: Value;
}

/** Changes the loop's body, so that it leaves each such sum as it is. */
export function listTerms(loop: Instruction): LateSum[] {
  let sums: LateSum[] = [];
  loop.params.forEach((param, position) => {
    const partial = partialSums(loop, position);
    if (!partial || !isLate(loop, partial)) return;
    const layout: Layout = {
      index: -1,
      isRecord: false,
      stride: 8,
      isIndirect: true,
      isResized: true,
    };
    const place: Place = { layout, type: "real" };
    const builder = new Builder();
    const terms = builder.value({ op: "new", layout }, [int(0)], { type: "address", layout });
    const copier = new Copier(builder, (it, args) => {
      if (it.op !== "compute" || !partial.has(it.results[0])) return undefined;
      const given = args[partial.has(it.args[0]) ? 1 : 0];
      const term = it.operator === "real.sub" ? builder.compute("real.neg", given) : given;
      const length = builder.header(layout, "length", terms);
      builder.add({ op: "resize", layout }, [terms, builder.compute("int.add", length, 1)]);
      builder.add({ op: "set", place }, [terms, length, term]);
      return [real(0)];
    });
    const yields = copier.bind([param], [real(0)]).inline(loop.blocks[1]);
    loop.blocks[1] = { body: builder.body, yields: yields.with(position, param) };
    sums = [...sums.map((it) => ({ ...it, terms: copier.of(it.terms) })), { position, terms }];
  });
  return sums;
}

function isLate(loop: Instruction, partial: ReadonlySet<Value>): boolean {
  const inside = instructionsIn(loop.blocks);
  // Where a partial sum goes two ways, a term that is listed might not be part of the total.
  const uses = withNested(loop)
    .flatMap(operandsOf)
    .filter((value) => partial.has(value));
  return (
    new Set(uses).size === uses.length &&
    inside.some((it) => it.params.some((param) => partial.has(param))) &&
    inside.some((it) => it.op === "compute" && !it.isReverse && partial.has(it.results[0]))
  );
}

/** Adds the terms of one lane to `start`. `wide` is the layout of their list, which all lanes share. */
export function addTerms(
  builder: Builder,
  wide: Layout,
  terms: Value,
  lane: number,
  start: Value,
): Value {
  const length = builder.header(wide, "length", terms);
  const data = builder.header(wide, "data", terms);
  const [total] = builder.loop(
    { op: "loop" },
    [start, int(0)],
    ([, index]) => builder.compute("int.lt", index, length),
    ([sum, index]) => {
      const term = builder.value(
        { op: "load", offset: 8 * lane },
        [advance(builder, data, index, wide.stride)],
        sum,
      );
      return [builder.compute("real.add", sum, term), builder.compute("int.add", index, 1), FALSE];
    },
  );
  return total;
}
