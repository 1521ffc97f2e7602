// Makes a call once where it is written twice. That saves the work, and shows a square for what it is.
//
//   norm(v) * norm(v)   →   r = norm(v); r * r
import { Effects } from "../../src/analysis/effects.js";
import { WRITES } from "../../src/analysis/flow.js";
import { sameOperand } from "../../src/ir/ir.js";
import type { Block, Fn, Instruction, InstructionOf, Operand } from "../../src/ir/ir.js";
import { functionsFrom, substitute, walkDeeply } from "../../src/ir/walk.js";
import { isTuning } from "./tuning.js";

type Call = InstructionOf<"call">;

const CONTROL = ["compute", "if", "loop", "call", "throw"];
const READS = ["global", "load", "length", "array", "record", "allocate", "slice", "convert"];

const isPlain = (it: Instruction): boolean =>
  it.op === "foreign"
    ? ["inspects", "listsKeys", "pure", "throws"].includes(it.effect)
    : CONTROL.includes(it.op) || READS.includes(it.op) || WRITES.has(it.op);

function instructionsOf(call: Call): Instruction[] {
  const found: Instruction[] = [];
  walkDeeply(call.callee.block.body, (it) => found.push(it));
  return found;
}

const operatorOf = (it: Instruction): string => (it.op === "compute" ? it.operator : it.op);

/** Each call has its own copy of the function, which a comment at the call may have changed. */
function isRepeat(first: Call, second: Call): boolean {
  if (first.callee.name !== second.callee.name || first.args.length !== second.args.length)
    return false;
  if (!first.args.every((arg, k) => sameOperand(arg, second.args[k]))) return false;
  const [own, other] = [first, second].map(instructionsOf);
  const isAlike = (it: Instruction, k: number): boolean =>
    isPlain(it) &&
    operatorOf(it) === operatorOf(other[k]) &&
    it.at?.file === other[k].at?.file &&
    it.at?.start === other[k].at?.start;
  return own.length === other.length && own.every(isAlike);
}

/** Returns whether it changed anything. */
export function shareCalls(root: Fn): boolean {
  if (!isTuning()) return false;
  const effects = new Effects(root);
  const writesOnlyItsOwn = (call: Call): boolean => {
    const given = new Set(call.args.flatMap((arg) => effects.regionsBelow(arg)));
    return [...effects.writesWithin(call)].every((it) => typeof it !== "string" && !given.has(it));
  };
  const givesPrimitives = ({ results }: Call): boolean =>
    results.every(({ type }) => type.shapes.length === 0);

  const replacements = new Map<Operand, Operand>();
  const visit = (block: Block): void => {
    let earlier: Call[] = [];
    block.body = block.body.filter((it) => {
      it.blocks.forEach(visit);
      if (it.op !== "call" || !givesPrimitives(it) || !writesOnlyItsOwn(it)) {
        if (earlier.length > 0 && [...effects.writesWithin(it)].length > 0) earlier = [];
        return true;
      }
      const first = earlier.find((call) => isRepeat(call, it));
      if (first) it.results.forEach((result, k) => replacements.set(result, first.results[k]));
      else earlier.push(it);
      return !first;
    });
  };
  const functions = functionsFrom(root);
  for (const fn of functions) visit(fn.block);
  if (replacements.size === 0) return false;
  for (const fn of functions) substitute(fn.block, replacements);
  return true;
}
