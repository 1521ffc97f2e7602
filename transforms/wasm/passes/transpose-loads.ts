// Where two lanes each read two neighbouring items, reads each lane's pair at once and transposes.
//
//   x = (a[0], b[0]); y = (a[1], b[1])   →   p = a[0, 1]; q = b[0, 1]; x = lows(p, q); y = highs(p, q)
import { isPure, newValue } from "../../../src/kernel/ir.js";
import type { Block, Instruction, InstructionOf, Value } from "../../../src/kernel/ir.js";
import { instructionsIn } from "../../../src/kernel/walk.js";

type Load = InstructionOf<"load">;
type Gather = readonly [low: Load, high: Load];

const keyOf = (gather: Gather, shift: number): string =>
  gather.map(({ args, offset }) => `${args[0].key} ${offset + shift}`).join();

export function transposeLoads(root: Block): Block {
  for (const block of instructionsIn([root]).flatMap((it) => it.blocks)) {
    const replaced = new Map<Instruction, Instruction[]>();
    /** The gathers since memory was last written. */
    const open = new Map<string, Gather>();
    block.body.forEach((it, k) => {
      if (it.op !== "load")
        return void (isPure(it) || it.op === "guard" || it.op === "header" || open.clear());
      const low = block.body[k - 1];
      if (it.part !== "high" || low?.op !== "load" || low.results[0] !== it.args[1]) return;
      const gather: Gather = [low, it];
      const shift = [-8, 8].find((bytes) => open.has(keyOf(gather, bytes)));
      if (!shift) return void open.set(keyOf(gather, 0), gather);
      const earlier = open.get(keyOf(gather, shift))!;
      open.delete(keyOf(gather, shift));
      for (const load of [...earlier, ...gather]) replaced.set(load, []);
      // The later pair may lie just outside its list. It is still in the heap, and its guard follows.
      replaced.set(
        earlier[0],
        shift < 0 ? transposed(earlier, gather) : transposed(gather, earlier),
      );
    });
    block.body = block.body.flatMap((it) => replaced.get(it) ?? it);
  }
  return root;
}

function transposed(first: Gather, second: Gather): Instruction[] {
  const rows = first.map((it) => ({
    ...it,
    part: undefined,
    args: [it.args[0]],
    results: [newValue(it.results[0])],
  }));
  const args: Value[] = rows.map((it) => it.results[0]);
  return [
    ...rows,
    { ...first[1], op: "compute", operator: "vector.lows", args },
    { ...second[1], op: "compute", operator: "vector.highs", args },
  ];
}
