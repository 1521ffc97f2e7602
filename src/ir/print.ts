import type { Block, Fn, Instruction, Operand, Value } from "./ir.js";
import { readable } from "./symbols.js";
import { Primitive } from "./types.js";
import type { Type } from "./types.js";
import { functionsFrom } from "./walk.js";

/** The code list of `root` and everything it calls, for people to read. */
export function printProgram(root: Fn): string {
  const functions = functionsFrom(root).reverse();
  const nameOf = numberer<Fn>();
  const label = (fn: Fn): string => nameOf(fn, fn.name);
  return functions.map((fn) => printFunction(fn, label)).join("\n\n");
}

/** Gives things that want the same name `x`, `x.1`, `x.2`, … */
function numberer<T>(): (thing: T, stem: string) => string {
  const names = new Map<T, string>();
  const counts = new Map<string, number>();
  return (thing, stem) => {
    if (!names.has(thing)) {
      const count = counts.get(stem) ?? 0;
      counts.set(stem, count + 1);
      names.set(thing, stem === "" ? String(count) : count === 0 ? stem : `${stem}.${count}`);
    }
    return names.get(thing)!;
  };
}

function printType(type: Type): string {
  const primitives = Object.entries(Primitive)
    .filter(([name, bit]) => type.primitives & bit && name !== "missing")
    .map(([name]) => name);
  const shapes = type.shapes.map((shape) => shape.typedArray ?? shape.kind);
  return [...new Set([...primitives, ...shapes])].join(" | ");
}

function printFunction(fn: Fn, label: (fn: Fn) => string): string {
  const nameOf = numberer<Value>();
  const operand = (it: Operand): string => {
    if (it.kind === "value") return `%${nameOf(it, it.name?.text ?? "")}`;
    if (it.kind === "unset") return "unset";
    return typeof it.value === "string" ? JSON.stringify(it.value) : String(it.value);
  };
  const declare = (value: Value): string => {
    const type = printType(value.type);
    return type === "number" || type === "" ? operand(value) : `${operand(value)}: ${type}`;
  };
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
    const parts = [
      mnemonic(it, label),
      args.join(", "),
      blocks.join(it.op === "if" ? " else " : " do "),
    ];
    return indent + results + parts.filter(Boolean).join(" ");
  };
  return `function ${label(fn)}(${fn.params.map(declare).join(", ")}) ${block(fn.block, "")}`;
}

function mnemonic(it: Instruction, label: (fn: Fn) => string): string {
  switch (it.op) {
    case "compute":
      return it.operator;
    case "call":
      return `call ${label(it.callee)}`;
    case "global":
      return `global ${readable(it.spelling)}`;
    case "foreign":
      return `foreign[${it.effect}] ${JSON.stringify(readable(it.parts.join("_")))}`;
    case "record":
    case "object":
      return `${it.op} {${it.keys.map((key) => key ?? "...").join(", ")}}`;
    case "reference":
      return `reference ${it.syntax.getText()}`;
    case "closure":
      return `closure ${it.code.name}`;
    case "invoke":
    case "passThrough":
      return `${it.op} ${it.form}`;
    default:
      return it.op;
  }
}
