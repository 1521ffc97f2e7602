// Whether a loop uses a list as scratch: every pass fills all of it before reading any of it.
import { isConstant } from "../ir/ir.js";
import type { Block, Fn, Instruction, Operand } from "../ir/ir.js";
import { contains, functionsFrom } from "../ir/walk.js";
import { Counting, neverStops } from "./counting.js";
import type { Effects } from "./effects.js";

/** `allocation` makes the list, in `fn`; `body` is the loop's. */
export function isScratch(effects: Effects, fn: Fn, allocation: Instruction, body: Block): boolean {
  const [list] = allocation.results;
  const regions = new Set(effects.regionsBelow(list));
  const reads = (it: Instruction): boolean =>
    it.op !== "length" && effects.reads(it).some((region) => regions.has(region));
  const countings = new Map<Fn, Counting>();

  /** Whether the list is full after `block`; `undefined` if it is read before it is. */
  const scan = (
    owner: Fn,
    block: Block,
    resolve: (operand: Operand) => Operand,
    active: readonly Fn[],
    filling?: Operand,
  ): boolean | undefined => {
    let hasItem = false;
    for (const it of block.body) {
      const isOnList = it.args.length > 0 && resolve(it.args[0]) === list;
      if (isOnList && it.op === "fill" && it.args.length === 2) return true;
      if (isOnList && it.args[1] === filling && it.op === "store") hasItem = true;
      else if (reads(it) && !(isOnList && hasItem && it.op === "load" && it.args[1] === filling))
        return undefined;
      if (it.op === "call") {
        const { callee } = it;
        if (active.includes(callee)) {
          if (functionsFrom(callee).some((other) => contains(other.block, reads))) return undefined;
          continue;
        }
        const given = new Map<Operand, Operand>(
          callee.params.map((param, k) => [param, resolve(it.args[k])]),
        );
        const isFull = scan(callee, callee.block, (operand) => given.get(operand) ?? operand, [
          ...active,
          callee,
        ]);
        if (isFull !== false) return isFull;
      }
      const index = it.op === "loop" ? coveringIndex(owner, it, resolve) : undefined;
      const inner = it.blocks.map((nested) => scan(owner, nested, resolve, active, index));
      if (inner.includes(undefined)) return undefined;
      if (it.op === "if" ? !inner.includes(false) : index && inner[1]) return true;
    }
    return filling !== undefined && hasItem;
  };

  /** The counter of a loop over exactly the list's indices. */
  const coveringIndex = (
    owner: Fn,
    loop: Instruction,
    resolve: (operand: Operand) => Operand,
  ): Operand | undefined => {
    if (!countings.has(owner)) countings.set(owner, new Counting(owner));
    const counting = countings.get(owner)!;
    const count = neverStops(loop) ? counting.count(loop) : undefined;
    if (
      count?.comparison !== "<" ||
      count.stride !== 1 ||
      !isConstant(loop.args[count.position], 0)
    )
      return undefined;
    const length = counting.definitions.get(count.bound);
    const bound = resolve(count.bound);
    const isLength = length?.op === "length" && resolve(length.args[0]) === list;
    const isSize =
      bound === allocation.args[0] ||
      (bound.kind === "constant" && isConstant(allocation.args[0], bound.value));
    return isLength || isSize ? loop.params[count.position] : undefined;
  };

  // A plain array can be longer than it was made, so only a typed one is known to be full.
  return (
    list.type.shapes[0].kind === "typed" && scan(fn, body, (operand) => operand, [fn]) !== undefined
  );
}
