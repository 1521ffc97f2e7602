// Whether code uses a list as scratch: it reads only items that it has itself written.
import { isConstant } from "../ir/ir.js";
import type { Block, Fn, Instruction, Operand } from "../ir/ir.js";
import { contains, functionsFrom } from "../ir/walk.js";
import { Counting, neverStops } from "./counting.js";
import type { Effects } from "./effects.js";

/** Stands for what an operand holds; equal ones are equal at run time. */
type Token = unknown;

/** What has surely been written: all of the list, these items, and those below these bounds. */
interface Written {
  isFull: boolean;
  readonly items: Set<Token>;
  readonly prefixes: Set<Token>;
}

/** One call of a function. */
interface Frame {
  readonly counting: Counting;
  readonly tokens: Map<Operand, Token>;
  readonly stack: readonly Fn[];
}

/** `allocation` makes the list, in `fn`; `code` is a part of `fn`. */
export function isScratch(effects: Effects, fn: Fn, allocation: Instruction, code: Block): boolean {
  const [list] = allocation.results;
  const regions = new Set(effects.regionsBelow(list));
  const reads = (it: Instruction): boolean =>
    it.op !== "length" && effects.reads(it).some((region) => regions.has(region));
  const lengths = new Map<Token, Token>();
  /** For the counter of each loop, what it stays below. */
  const bounds = new Map<Token, Token>();
  const newFrame = (owner: Fn, tokens: Map<Operand, Token>, stack: readonly Fn[]): Frame => ({
    counting: new Counting(owner),
    tokens,
    stack: [...stack, owner],
  });

  const tokenOf = (frame: Frame, operand: Operand): Token => {
    if (operand.kind === "constant") return operand.value;
    const it = frame.counting.definitions.get(operand);
    const isFixedLength =
      it?.op === "length" &&
      !effects.reads(it).some((region) => effects.writtenAnywhere.has(region));
    const [known, key] = isFixedLength
      ? [lengths, tokenOf(frame, it.args[0])]
      : [frame.tokens as Map<Token, Token>, operand];
    if (!known.has(key)) known.set(key, {});
    return known.get(key);
  };

  const top = newFrame(fn, new Map(), []);
  const isList = (frame: Frame, operand: Operand | undefined): boolean =>
    operand !== undefined && tokenOf(frame, operand) === tokenOf(top, list);
  const copy = ({ isFull, items, prefixes }: Written): Written => ({
    isFull,
    items: new Set(items),
    prefixes: new Set(prefixes),
  });

  /** Adds to `written` what `block` writes, and returns whether it reads nothing else. */
  const scan = (frame: Frame, block: Block, written: Written): boolean =>
    block.body.every((it) => {
      if (written.isFull) return true;
      if (it.op === "call") return scanCall(frame, it.callee, it.args, written);
      if (it.op === "loop") return scanLoop(frame, it, written);
      if (it.op === "if") {
        const arms = it.blocks.map(() => copy(written));
        if (!it.blocks.every((arm, k) => scan(frame, arm, arms[k]))) return false;
        written.isFull = arms.every((arm) => arm.isFull);
        return true;
      }
      if (!isList(frame, it.args[0])) return !reads(it);
      if (it.op === "fill" && it.args.length === 2) written.isFull = true;
      if (it.op === "store") written.items.add(tokenOf(frame, it.args[1]));
      if (it.op !== "load") return !reads(it);
      const key = tokenOf(frame, it.args[1]);
      return written.items.has(key) || (bounds.has(key) && written.prefixes.has(bounds.get(key)));
    });

  const scanCall = (frame: Frame, callee: Fn, args: Operand[], written: Written): boolean => {
    if (!functionsFrom(callee).some((other) => contains(other.block, touches))) return true;
    if (frame.stack.includes(callee)) return false;
    const given = new Map(
      callee.params.map((param, k) => [param as Operand, tokenOf(frame, args[k])]),
    );
    return scan(newFrame(callee, given, frame.stack), callee.block, written);
  };
  const touches = (it: Instruction): boolean =>
    reads(it) || effects.writes(it).some((region) => regions.has(region));

  const scanLoop = (frame: Frame, loop: Instruction, written: Written): boolean => {
    const [test, pass] = loop.blocks;
    const count = frame.counting.count(loop);
    const inside = copy(written);
    if (count?.comparison !== "<") return scan(frame, test, inside) && scan(frame, pass, inside);
    const index = loop.params[count.position];
    const [counter, bound] = [tokenOf(frame, index), tokenOf(frame, count.bound)];
    bounds.set(counter, bound);
    const covers =
      count.stride === 1 &&
      isConstant(loop.args[count.position], 0) &&
      neverStops(loop) &&
      pass.body.some(
        (it) => it.op === "store" && it.args[1] === index && isList(frame, it.args[0]),
      );
    if (covers) inside.prefixes.add(counter);
    if (!scan(frame, test, inside) || !scan(frame, pass, inside)) return false;
    if (!covers) return true;
    written.prefixes.add(bound);
    const length = frame.counting.definitions.get(count.bound);
    // A plain array can be longer than it was made.
    written.isFull =
      (length?.op === "length" && test.body.includes(length) && isList(frame, length.args[0])) ||
      (list.type.shapes[0].kind === "typed" &&
        [tokenOf(top, allocation.args[0]), lengths.get(tokenOf(top, list)) ?? {}].includes(bound));
    return true;
  };

  return (
    ["typed", "array"].includes(list.type.shapes[0].kind) &&
    scan(top, code, { isFull: false, items: new Set(), prefixes: new Set() })
  );
}
