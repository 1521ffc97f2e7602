// Removes the instructions, results and carried values that nothing with an effect depends on.
import { isPure } from "../../../src/kernel/ir.js";
import type { Block, Instruction, Value } from "../../../src/kernel/ir.js";
import { definitions, instructionsIn, sourcesOf } from "../../../src/kernel/walk.js";

const HARMLESS = ["if", "loop", "header", "math", "new", "view", "get", "load"];

export function removeUnused(root: Block): void {
  const all = instructionsIn([root]);
  const defined = definitions(all);
  const parents = new Map<Instruction, Instruction>();
  for (const it of all)
    for (const { body } of it.blocks) for (const inner of body) parents.set(inner, it);
  const kept = new Set<Instruction>();
  const used = new Set<Value>(root.yields);
  const keep = (it: Instruction | undefined): void => {
    if (!it || kept.has(it)) return;
    kept.add(it);
    const needed = it.op === "loop" ? it.blocks.map((block) => block.yields.at(-1)!) : it.args;
    for (const value of needed) used.add(value);
    keep(parents.get(it));
  };
  for (const it of all) if (!isPure(it) && !HARMLESS.includes(it.op)) keep(it);
  for (const value of used) {
    const it = defined.get(value);
    keep(it);
    if (it) for (const source of sourcesOf(it, value)) used.add(source);
  }

  const sweep = (block: Block): void => {
    block.body = block.body.filter((it) => kept.has(it));
    for (const it of block.body.filter(({ blocks }) => blocks.length > 0)) {
      it.blocks.forEach(sweep);
      const { results } = it;
      const live = (values: Value[]): Value[] =>
        values.filter((_, k) => !results[k] || used.has(results[k]));
      for (const inner of it.op === "if" ? it.blocks : [it.blocks[1]])
        inner.yields = live(inner.yields);
      if (it.op === "loop") [it.args, it.params] = [live(it.args), live(it.params)];
      it.results = live(results);
    }
  };
  sweep(root);
}
