// Joins the checks of bounds on neighbouring indices of one block into the first of them. A kernel may
// give up early, and the joint limit is the same in every pass.
//
//   guard(i < n); …; guard(i + 1 < m)   →   guard(i < min(n, m - 1)); …
import { Builder } from "../../../src/kernel/builder.js";
import { int } from "../../../src/kernel/ir.js";
import type { Block, Instruction, Value } from "../../../src/kernel/ir.js";
import { definitions, instructionsIn } from "../../../src/kernel/walk.js";

interface Check {
  readonly guard: Instruction;
  readonly offset: number;
  readonly limit: Value;
}

export function mergeBounds(root: Block): Block {
  const all = instructionsIn([root]);
  const defined = definitions(all);
  const operands = (value: Value, operator: string): Value[] | undefined => {
    const it = defined.get(value);
    return it?.op === "compute" && it.operator === operator ? it.args : undefined;
  };
  const mergeIn = (block: Block): void => {
    const own = new Set(block.body.flatMap((it) => it.results));
    const checks = new Map<Value, Check[]>();
    for (const guard of block.body) {
      const [index, limit] = (guard.op === "guard" && operands(guard.args[0], "int.below")) || [];
      if (!limit || own.has(limit)) continue;
      const sum = operands(index, "int.add");
      const [base, offset] =
        sum?.[1].constant === undefined ? [index, 0] : [sum[0], sum[1].constant];
      checks.set(base, [...(checks.get(base) ?? []), { guard, offset, limit }]);
    }
    const replaced = new Map<Instruction, Instruction[]>();
    for (const [base, group] of checks)
      if (group.length > 1)
        group.forEach(({ guard }, k) =>
          replaced.set(guard, k === 0 ? jointCheck(base, group) : []),
        );
    block.body = block.body.flatMap((it) => replaced.get(it) ?? it);
  };
  for (const it of all) if (it.op === "loop") mergeIn(it.blocks[1]);
  return root;
}

function jointCheck(base: Value, checks: readonly Check[]): Instruction[] {
  const builder = new Builder();
  const lowest = Math.min(...checks.map((it) => it.offset));
  const limits = checks.map(({ limit, offset }) =>
    builder.compute("int.add", limit, lowest - offset),
  );
  const room = builder.max(
    limits.reduce((a, b) => builder.min(a, b)),
    int(0),
  );
  builder.guard(builder.compute("int.below", builder.compute("int.add", base, lowest), room));
  return builder.body;
}
