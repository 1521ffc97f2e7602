// Which values are alive at the same time, and so cannot share a variable.
import type { Block, Fn, Instruction, Value } from "../ir/ir.js";
import { capturedValues } from "../ir/walk.js";
import type { Plan } from "./plan.js";

/** Beyond this many live relatives a value shares with none, which keeps the work linear. */
const CROWD = 24;

export interface Clashes {
  readonly pairs: Map<Value, Value[]>;
  readonly crowded: Set<Value>;
}

/** Only clashes within a group are looked for; a value without a group shares with nothing. */
export function findClashes(
  fn: Fn,
  plan: Plan,
  groupOf: (value: Value) => object | undefined,
): Clashes {
  const clashes: Clashes = { pairs: new Map(), crowded: new Set() };
  const live = new Map<object, Set<Value>>();
  /** The values in the order in which they came alive, so that a branch can be taken back. */
  const revived: Value[] = [];

  const relativesOf = (value: Value): Set<Value> | undefined => {
    const group = groupOf(value);
    return group && (live.get(group) ?? live.set(group, new Set()).get(group));
  };
  const note = (...pair: Value[]): void =>
    pair.forEach(
      (value, k) =>
        clashes.pairs.get(value)?.push(pair[1 - k]) ?? clashes.pairs.set(value, [pair[1 - k]]),
    );
  const use = (values: Iterable<Value>): void => {
    for (const value of values)
      if (relativesOf(value)?.has(value) === false) {
        relativesOf(value)!.add(value);
        revived.push(value);
      }
  };
  const define = (values: readonly Value[]): void => {
    use(values);
    for (const value of values) {
      const relatives = relativesOf(value) ?? new Set();
      if (relatives.size > CROWD) clashes.crowded.add(value);
      else for (const other of relatives) if (other !== value) note(value, other);
    }
    for (const value of values) relativesOf(value)?.delete(value);
  };

  const scanArm = (arm: Block): Value[] => {
    const start = revived.length;
    use(plan.leaves(arm.yields));
    scan(arm);
    return revived.splice(start).filter((value) => relativesOf(value)!.delete(value));
  };

  const scanLoop = (loop: Instruction): void => {
    const [test, body] = loop.blocks;
    const { positions, stop } = plan.endOf(loop);
    use(
      plan.leaves([
        ...capturedValues(loop),
        ...(stop ? [stop] : []),
        ...(plan.loops.get(loop)!.counter?.step.args ?? []),
      ]),
    );
    define(positions.map((k) => loop.params[k]));
    use(plan.leaves(positions.map((k) => body.yields[k])));
    scan(body);
    use([...loop.params, ...plan.leaves(test.yields)]);
    scan(test);
    define(loop.params);
  };

  const scan = (block: Block): void => {
    for (const it of plan.statements(block).reverse()) {
      define(it.results);
      if (it.op === "loop") scanLoop(it);
      else use(it.blocks.flatMap(scanArm));
      use(plan.leaves(it.args));
    }
  };

  use(plan.leaves(fn.block.yields));
  scan(fn.block);
  define(fn.params);
  return clashes;
}
