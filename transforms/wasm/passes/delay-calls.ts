// Turns a selection into a branch where one side needs a `Math` call of its own, as `?:` does in TypeScript.
//
//   t = cosh(x); y = select(c, 1 / t, b)   →   y = if (c) 1 / cosh(x) else b
import { isPure } from "../../../src/kernel/ir.js";
import type { Block, Instruction, Value } from "../../../src/kernel/ir.js";
import { instructionsIn, operandsOf } from "../../../src/kernel/walk.js";

export function delayCalls(root: Block): Block {
  const all = instructionsIn([root]);
  const users = new Map<Value, (Instruction | Block)[]>();
  const note = (user: Instruction | Block, values: Value[]): void =>
    values.forEach((value) => users.get(value)?.push(user) ?? users.set(value, [user]));
  for (const it of all) note(it, operandsOf(it));
  note(root, root.yields);

  /** The instructions before `select` that only its operand `side` needs. */
  const neededOnlyBy = (
    select: Instruction,
    side: number,
    before: Instruction[],
  ): Instruction[] => {
    const own = new Set<Instruction | Block>([select]);
    const others = select.args.filter((_, k) => k !== side);
    for (const it of before.toReversed()) {
      const [result] = it.results;
      if (
        (isPure(it) || it.op === "math") &&
        !others.includes(result) &&
        users.get(result)?.every((user) => own.has(user))
      )
        own.add(it);
    }
    return before.filter((it) => own.has(it));
  };
  for (const block of [root, ...all.flatMap((it) => it.blocks)])
    for (const select of block.body.some((it) => it.op === "math")
      ? block.body.filter((it) => it.op === "select")
      : []) {
      const before = block.body.slice(0, Math.max(0, block.body.indexOf(select)));
      const blocks = [1, 2].map((side) => ({
        body: neededOnlyBy(select, side, before),
        yields: [select.args[side]],
      }));
      const moved = blocks.flatMap(({ body }) => body);
      if (!moved.some((it) => it.op === "math")) continue;
      Object.assign(select, { op: "if", args: [select.args[0]], blocks });
      block.body = block.body.filter((it) => !moved.includes(it));
    }
  return root;
}
