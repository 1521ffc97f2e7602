// Spares a twin's place the trips to memory between updates that follow each other.
//
//   da[i] += u; w = da[i]; da[i] = 0; da[i] += v   →   w = da[i] + u; da[i] = v
import { Effects } from "../../src/analysis/effects.js";
import { Builder } from "../../src/ir/builder.js";
import { isConstant, newValue, sameOperand } from "../../src/ir/ir.js";
import type { Block, Fn, Instruction } from "../../src/ir/ir.js";
import { NUMBER } from "../../src/ir/types.js";
import { functionsFrom } from "../../src/ir/walk.js";

const NEARBY = 32;

export function mergeUpdates(root: Fn): void {
  const effects = new Effects(root);

  /** The position of the last access before `end` that may meet `write`, if it is to the same place. */
  const previous = (body: Instruction[], end: number, write: Instruction): number | undefined => {
    const regions = new Set(effects.writes(write));
    for (let k = end - 1; k >= Math.max(0, end - NEARBY); k--) {
      const it = body[k];
      if (it.blocks.length > 0 || it.op === "call") return undefined;
      if (![...effects.reads(it), ...effects.writes(it)].some((region) => regions.has(region)))
        continue;
      const isSamePlace =
        it.args[0] === write.args[0] &&
        it.args.length > 1 &&
        sameOperand(it.args[1], write.args[1]);
      return isSamePlace ? k : undefined;
    }
    return undefined;
  };

  const mergeIntoStore = (body: Instruction[], it: Instruction): Instruction => {
    const k = previous(body, body.length, it);
    if (k === undefined || body[k].op !== "store" || !isConstant(body[k].args[2], 0)) return it;
    return { ...body.splice(k, 1)[0], args: it.args, at: it.at };
  };

  const mergeIntoLoad = (body: Instruction[], store: Instruction): void => {
    const read = previous(body, body.length, store);
    if (read === undefined || body[read].op !== "load") return;
    const added = previous(body, read, store);
    if (added === undefined || body[added].op !== "accumulate") return;
    const load = body[read];
    const builder = Object.assign(new Builder(), { at: load.at, reverse: load.reverse ?? false });
    const held = newValue(NUMBER);
    builder.add(load, load.args, [held]);
    builder.add({ op: "compute", operator: "+" }, [held, body[added].args[2]], load.results);
    body.splice(read, 1, ...builder.body);
    body.splice(added, 1);
  };

  const visit = (block: Block): void => {
    const body: Instruction[] = [];
    for (const it of block.body) {
      it.blocks.forEach(visit);
      const isOnTwin = it.args[0]?.type.shapes.some((shape) => shape.twinOf);
      if (isOnTwin && it.op === "store") mergeIntoLoad(body, it);
      body.push(isOnTwin && it.op === "accumulate" ? mergeIntoStore(body, it) : it);
    }
    block.body = body;
  };
  for (const fn of functionsFrom(root)) visit(fn.block);
}
