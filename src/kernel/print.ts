import type { Block, Fn, Instruction, Value } from "./ir.js";
import { functionsFrom } from "./walk.js";

/** A kernel and everything it calls, for people to read. */
export function printKernel(root: Fn): string {
  return functionsFrom(root).map(printFunction).join("\n\n");
}

function printFunction(fn: Fn): string {
  const numbers = new Map<Value, number>();
  const operand = (value: Value): string => {
    if (value.constant !== undefined) return value.key.split(" ")[1];
    if (!numbers.has(value)) numbers.set(value, numbers.size);
    return `%${numbers.get(value)}`;
  };
  const declare = (value: Value): string => `${operand(value)}: ${value.type}`;
  const block = ({ body, yields }: Block, indent: string): string => {
    const lines = body.map((it) => instruction(it, `${indent}  `));
    if (yields.length > 0) lines.push(`${indent}  yield ${yields.map(operand).join(", ")}`);
    return ["{", ...lines, `${indent}}`].join("\n");
  };
  const instruction = (it: Instruction, indent: string): string => {
    const results = it.results.length > 0 ? `${it.results.map(declare).join(", ")} = ` : "";
    const args = it.args.map((arg, k) =>
      it.op === "loop" ? `${operand(it.params[k])} = ${operand(arg)}` : operand(arg),
    );
    const blocks = it.blocks.map((nested) => block(nested, indent));
    const parts = [mnemonic(it), args.join(", "), blocks.join(it.op === "if" ? " else " : " do ")];
    return indent + results + parts.filter(Boolean).join(" ");
  };
  return `kernel ${fn.name}(${fn.params.map(declare).join(", ")}) ${block(fn.block, "")}`;
}

function mnemonic(it: Instruction): string {
  if (it.op === "compute") return it.operator;
  if (it.op === "call") return `call ${it.callee.name}`;
  if (it.op === "moveTape") return `moveTape ${it.bytes}`;
  if ("name" in it) return `${it.op} ${it.name}`;
  if ("field" in it) return `${it.op}.${it.field}`;
  if ("offset" in it) return `${it.op}${it.part ? `.${it.part}` : ""}[${it.offset}]`;
  return it.op;
}
