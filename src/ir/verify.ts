import type { Block, Fn, Instruction, Operand, Value } from "./ir.js";
import { functionsFrom } from "./walk.js";

/** Throws where a pass has broken the code list's invariants, so that no such code is emitted. */
export function verifyProgram(root: Fn, pass: string): void {
  for (const fn of functionsFrom(root)) {
    const fail = (problem: string): never => {
      throw new Error(`after the pass "${pass}", ${fn.name} ${problem}`);
    };
    const visible = new Set<Operand>();
    const defined = new Set<Value>();
    const define = (value: Value): void => {
      if (defined.has(value)) fail(`defines ${value.name?.text ?? "a value"} twice`);
      defined.add(value);
      visible.add(value);
    };
    const use = (operand: Operand): void => {
      if (operand.kind === "value" && !visible.has(operand))
        fail(`uses ${operand.name?.text ?? "a value"} where it is not defined`);
    };
    const check = (block: Block): void => {
      for (const it of block.body) {
        if (!countsAgree(it)) fail(`has a "${it.op}" whose operand counts disagree`);
        it.args.forEach(use);
        it.params.forEach(define);
        it.blocks.forEach(check);
        it.params.forEach((param) => visible.delete(param));
        it.results.forEach(define);
      }
      block.yields.forEach(use);
      for (const it of block.body) it.results.forEach((result) => visible.delete(result));
    };
    fn.params.forEach(define);
    check(fn.block);
  }
}

function countsAgree(it: Instruction): boolean {
  const count = it.results.length;
  if (it.op === "if") return it.blocks.every((block) => block.yields.length === count);
  if (it.op === "call")
    return it.args.length === it.callee.params.length && it.callee.block.yields.length === count;
  if (it.op !== "loop") return true;
  const [test, body] = it.blocks;
  const carried = [it.args.length, it.params.length, body.yields.length - 1];
  return test.yields.length === 1 && carried.every((length) => length === count);
}
