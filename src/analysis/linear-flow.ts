// Follows a number that is only added to, or scaled, on its way out of a block.
import type { Block, Instruction, Operand } from "../ir/ir.js";
import { forEachUse } from "../ir/walk.js";
import type { Activity } from "./activity.js";

export type Scaling =
  { readonly operator: "*" | "/"; readonly by: Operand } | { readonly operator: "negate" };

/** The block yields the number at `position`, scaled, plus things that do not depend on it. */
export interface LinearFlow {
  readonly position: number;
  readonly scalings: readonly Scaling[];
}

/** Looks at `block` from the instruction at `start` on. */
export function traceLinear(
  activity: Activity,
  block: Block,
  start: number,
  value: Operand,
): LinearFlow | undefined {
  const scalings: Scaling[] = [];
  const earlier = new Set<Operand>();
  let current = value;
  const isPlain = (flow: LinearFlow | undefined): flow is LinearFlow => flow?.scalings.length === 0;

  const passOn = (it: Instruction, inBlocks: boolean): Operand | undefined => {
    const k = it.args.indexOf(current);
    if (k !== it.args.lastIndexOf(current)) return undefined;
    if (it.op === "if") {
      const [a, b] = it.blocks.map((arm) => traceLinear(activity, arm, 0, current));
      return isPlain(a) && isPlain(b) && a.position === b.position
        ? it.results[a.position]
        : undefined;
    }
    if (it.op === "loop")
      return !inBlocks && !it.directive && isAccumulator(activity, it, k)
        ? it.results[k]
        : undefined;
    if (it.op !== "compute") return undefined;
    if (it.operator === "negate" || (it.operator === "-" && k === 1))
      scalings.push({ operator: "negate" });
    else if (it.operator === "*" || (it.operator === "/" && k === 0))
      scalings.push({ operator: it.operator, by: it.args[1 - k] });
    else if (!["+", "-", "cast"].includes(it.operator)) return undefined;
    return it.results[0];
  };

  for (const it of block.body.slice(start)) {
    // A test, or text for a log, carries no derivative.
    if ((it.op === "compute" || it.op === "foreign") && !activity.isActive(it.results[0])) continue;
    let [inBlocks, isStale] = [false, it.args.some((arg) => earlier.has(arg))];
    for (const nested of it.op === "loop" ? [it.blocks[1]] : it.blocks)
      forEachUse(nested, (used) => {
        inBlocks ||= used === current;
        isStale ||= earlier.has(used);
      });
    if (isStale) return undefined;
    if (!inBlocks && !it.args.includes(current)) continue;
    const next = passOn(it, inBlocks);
    if (!next) return undefined;
    earlier.add(current);
    current = next;
  }
  const position = block.yields.indexOf(current);
  const isOnly =
    position >= 0 &&
    block.yields.every((it, k) => k === position || (it !== current && !earlier.has(it)));
  return isOnly ? { position, scalings } : undefined;
}

const accumulators = new WeakMap<Operand, boolean>();

/** Whether the loop only adds to its carried value at `position`. */
export function isAccumulator(activity: Activity, loop: Instruction, position: number): boolean {
  const param = loop.params[position];
  if (!accumulators.has(param)) {
    const flow = traceLinear(activity, loop.blocks[1], 0, param);
    accumulators.set(param, flow?.position === position && flow.scalings.length === 0);
  }
  return accumulators.get(param)!;
}
