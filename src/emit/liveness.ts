// Which values are alive at the same time, and so cannot share a variable.
import type { Block, Fn, Instruction, Value } from "../ir/ir.js";
import { capturedValues } from "../ir/walk.js";
import type { Plan } from "./plan.js";

/** Only clashes within a group are looked for; a value without a group shares with nothing. */
export function findClashes(
  fn: Fn,
  plan: Plan,
  groupOf: (value: Value) => readonly Value[] | undefined,
): Map<Value, Set<Value>> {
  const clashes = new Map<Value, Set<Value>>();
  const note = (a: Value, b: Value): void =>
    void clashes.set(a, (clashes.get(a) ?? new Set()).add(b));

  /** `values` are assigned together while `live` are still needed. */
  const define = (values: readonly Value[], live: Set<Value>): void => {
    use(values, live);
    for (const value of values) {
      const group = groupOf(value);
      if (!group) continue;
      const others =
        group.length < live.size
          ? group.filter((it) => live.has(it))
          : [...live].filter((it) => groupOf(it) === group);
      for (const other of others)
        if (other !== value) {
          note(value, other);
          note(other, value);
        }
    }
    for (const value of values) live.delete(value);
  };
  const use = (values: Iterable<Value>, live: Set<Value>): Set<Value> => {
    for (const value of values) if (groupOf(value)) live.add(value);
    return live;
  };

  const scan = (block: Block, live: Set<Value>): Set<Value> => {
    for (const it of plan.statements(block).reverse()) {
      define(it.results, live);
      if (it.op === "loop") scanLoop(it, live);
      else
        for (const inArm of it.blocks.map((arm) =>
          scan(arm, use(plan.leaves(arm.yields), new Set(live))),
        ))
          use(inArm, live);
      use(plan.leaves(it.args), live);
    }
    return live;
  };

  const scanLoop = (loop: Instruction, live: Set<Value>): void => {
    const [test, body] = loop.blocks;
    const { positions, stop } = plan.endOf(loop);
    use(plan.leaves([...capturedValues(loop)]), live);
    const atEnd = use(
      plan.leaves([...(stop ? [stop] : []), ...(plan.loops.get(loop)!.counter?.step.args ?? [])]),
      new Set(live),
    );
    define(
      positions.map((k) => loop.params[k]),
      atEnd,
    );
    const atStart = scan(body, use(plan.leaves(positions.map((k) => body.yields[k])), atEnd));
    scan(test, use([...loop.params, ...plan.leaves(test.yields)], atStart));
    define(loop.params, live);
  };

  define(fn.params, scan(fn.block, use(plan.leaves(fn.block.yields), new Set())));
  return clashes;
}
