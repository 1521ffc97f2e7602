// Turns a tape into a record with a list for each cell. Lists are slower, but they are ordinary
// memory, so the code can be differentiated again in either mode.
//
//   push tape, x   →   tape.cell0.push(x)
import { Builder } from "../../src/ir/builder.js";
import type { Block, Fn } from "../../src/ir/ir.js";
import { newShape, TAPE, typeOfShape } from "../../src/ir/types.js";
import type { Type } from "../../src/ir/types.js";
import { functionsFrom, walk } from "../../src/ir/walk.js";

export function tapeToLists(root: Fn): void {
  const functions = functionsFrom(root);
  const lists = new Map<object, { key: string; type: Type }>();
  for (const fn of functions)
    walk(fn.block, (it) => {
      if (it.op !== "pop" || lists.has(it.cell)) return;
      const [{ name, type }] = it.results;
      lists.set(it.cell, {
        key: `${name?.text ?? "values"}${lists.size}`,
        type: typeOfShape(newShape({ kind: "array", rest: { type } })),
      });
    });
  const all = [...lists.values()];
  const recordType = typeOfShape(
    newShape({ kind: "record", slots: new Map(all.map(({ key, type }) => [key, { type }])) }),
  );

  const rewrite = (block: Block): void => {
    const builder = new Builder();
    for (const it of block.body) {
      Object.assign(builder, { at: it.at, reverse: it.reverse });
      it.blocks.forEach(rewrite);
      const [tape, value] = it.args;
      if (it.op === "push" || it.op === "pop") {
        const { key, type } = lists.get(it.cell)!;
        const list = builder.load(tape, key, type);
        if (it.op === "pop")
          builder.add(
            { op: "load" },
            [list, builder.compute("-", builder.length(list), 1)],
            it.results,
          );
        builder.add(
          { op: it.op === "pop" ? "removeLast" : "append" },
          value ? [list, value] : [list],
        );
      } else if (it.op === "foreign" && it.results[0].type === TAPE) {
        const empty = all.map(({ type }) => builder.value({ op: "array" }, [], type));
        builder.add({ op: "record", keys: all.map(({ key }) => key) }, empty, [
          Object.assign(it.results[0], { type: recordType }),
        ]);
      } else if (it.op !== "foreign" || tape?.type !== recordType) builder.body.push(it);
    }
    block.body = builder.body;
  };
  for (const fn of functions) {
    for (const param of fn.params) if (param.type === TAPE) param.type = recordType;
    rewrite(fn.block);
  }
}
