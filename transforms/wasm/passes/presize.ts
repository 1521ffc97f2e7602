// Turns appends into stores. A list that gains one item in each pass of a counted loop is resized once.
//
//   for (i < n) append(a, v)   →   k = length(a); resize(a, k + n); for (i < n) a[k++] = v
import { int } from "../../../src/kernel/ir.js";
import type { Block, Instruction, InstructionOf, Layout, Value } from "../../../src/kernel/ir.js";
import { rewrite, withNested } from "../../../src/kernel/walk.js";
import type { Copier } from "../../../src/kernel/walk.js";
import { Counting } from "./counting.js";

const layoutOf = (it: Instruction): Layout | undefined =>
  "place" in it ? it.place.layout : "layout" in it ? it.layout : undefined;

function steadyAppends(counting: Counting): InstructionOf<"append">[] {
  const { body } = counting.loop.blocks[1];
  const inside = withNested(counting.loop);
  if (!counting.count?.step || inside.some((it) => it.op === "call" || it.op === "host")) return [];
  const isAlone = (append: InstructionOf<"append">): boolean =>
    inside.every(
      (it) =>
        it === append ||
        layoutOf(it) !== append.place.layout ||
        (it.op === "header" && it.args[0] === append.args[0] && body.includes(it)),
    );
  return body.flatMap((it) =>
    it.op === "append" && counting.isInvariant(it.args[0]) && isAlone(it) ? [it] : [],
  );
}

function presizeLoop(loop: InstructionOf<"loop">, args: Value[], copier: Copier): Value[] {
  const { builder } = copier;
  const counting = new Counting(loop);
  const appends = steadyAppends(counting);
  const starts = appends.map(({ place: { layout }, args: [given] }) => {
    const list = copier.of(given);
    const passes = builder.max(counting.passes(builder, args, copier.of), int(0));
    const length = builder.header(layout, "length", list);
    builder.add({ op: "resize", layout }, [list, builder.compute("int.add", length, passes)]);
    return length;
  });
  const [test, { body, yields }] = loop.blocks;
  const pass = (params: Value[]): Value[] => {
    const lengths = params.slice(args.length);
    for (const it of body) {
      const k = appends.findIndex(({ place }) => place.layout === layoutOf(it));
      if (k < 0) copier.instruction(it);
      else if (it.op !== "append") copier.bind(it.results, [lengths[k]]);
      else {
        const [list, item] = it.args.map(copier.of);
        builder.add({ op: "set", place: it.place }, [list, lengths[k], item]);
        lengths[k] = builder.compute("int.add", lengths[k], 1);
      }
    }
    return yields.map(copier.of).toSpliced(-1, 0, ...lengths);
  };
  return builder.loop(
    loop,
    [...args, ...starts],
    (params) => copier.bind(loop.params, params).inline(test)[0],
    pass,
  );
}

export function presizeLists(block: Block): Block {
  return rewrite(block, (it, args, copier) => {
    const { builder } = copier;
    if (it.op === "loop") return presizeLoop(it, args, copier);
    if (it.op !== "append") return undefined;
    const { place } = it;
    const length = builder.header(place.layout, "length", args[0]);
    builder.add({ op: "resize", layout: place.layout }, [
      args[0],
      builder.compute("int.add", length, 1),
    ]);
    return builder.add({ op: "set", place }, [args[0], length, args[1]]);
  });
}
