// Moves an `if` into the one before it, where that one decides its condition. This is what turns
// the flags of `break`, `continue` and `return` back into plain `else` branches.
//
//   if (c) { a; done = true }  if (!done) { b }   →   if (c) { a } else { b }
import { FALSE, TRUE } from "../../src/ir/ir.js";
import type { Block, Fn, Instruction, Operand } from "../../src/ir/ir.js";
import { Cloner, functionsFrom, substitute } from "../../src/ir/walk.js";

/** Returns whether it changed anything. */
export function mergeBranches(root: Fn): boolean {
  return functionsFrom(root)
    .map((fn) => mergeIn(fn.block))
    .includes(true);
}

function mergeIn(block: Block): boolean {
  let changed = false;
  const body: Instruction[] = [];
  for (const it of block.body) {
    const last = body.at(-1);
    if (last?.op === "if" && it.op === "if" && merge(last, it)) changed = true;
    else if (last?.op === "compute" && it.op === "if" && mergePast(body, it)) changed = true;
    else body.push(it);
  }
  block.body = body;
  for (const it of body) for (const nested of it.blocks) changed = mergeIn(nested) || changed;
  return changed;
}

/** Arithmetic that stands between the two, such as a flag's negation, moves before them if it can. */
function mergePast(body: Instruction[], second: Instruction): boolean {
  const at = body.findLastIndex((it) => it.op !== "compute");
  const [first, ...between] = body.slice(at);
  if (at < 0 || first.op !== "if") return false;
  const isResult = (operand: Operand): boolean => first.results.some((it) => it === operand);
  if (between.some((it) => it.args.some(isResult)) || !merge(first, second)) return false;
  body.splice(at, Infinity, ...between, first);
  return true;
}

function merge(first: Instruction, second: Instruction): boolean {
  const [condition] = second.args;
  const position = first.results.findIndex((result) => result === condition && result.name);
  if ((position < 0 && condition !== first.args[0]) || (first.reverse && !second.reverse))
    return false;
  const conditions = position < 0 ? [TRUE, FALSE] : first.blocks.map((arm) => arm.yields[position]);
  const reached = conditions.map((it) =>
    it.kind === "constant" ? [second.blocks[it.value ? 0 : 1]] : second.blocks,
  );
  const wouldRepeat = reached[0].some((arm) => arm.body.length > 0 && reached[1].includes(arm));
  if (wouldRepeat || reached.every((arms) => arms.length > 1)) return false;

  first.blocks.forEach((arm, side) => {
    const moved: Block = reached[side].length === 1 ? { ...reached[side][0] } : wrap(second);
    substitute(
      moved,
      new Map<Operand, Operand>(first.results.map((result, k) => [result, arm.yields[k]])),
    );
    arm.body = [...arm.body, ...moved.body];
    arm.yields = [...arm.yields, ...moved.yields];
  });
  first.results = [...first.results, ...second.results];
  return true;
}

/** The `if` as a block of its own, with new results. */
function wrap(it: Instruction): Block {
  const results = it.results.map((result) => ({ ...result }));
  return {
    body: [
      {
        ...it,
        results,
        blocks: it.blocks.map((arm) => (arm.body.length > 0 ? arm : new Cloner().block(arm))),
      },
    ],
    yields: results,
  };
}
