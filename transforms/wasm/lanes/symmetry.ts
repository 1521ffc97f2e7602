// Finds the values of a loop that play the same part, as the tangents of several directions do. It
// refines colours as in the Weisfeiler–Leman test: by what a value is made of, and by what uses it.
import type { Instruction, Value } from "../../../src/kernel/ir.js";
import { withNested } from "../../../src/kernel/walk.js";

/** How far apart two values may differ and still be taken for alike. A mistake costs only speed. */
const ROUNDS = 8;

interface Node {
  readonly label: string;
  readonly operands: readonly Value[];
  readonly value?: Value;
}

/** A loop or a branch is a node for each of its values, so that their order tells nothing. */
function nodesOf(it: Instruction, position: number): Node[] {
  const yielded = (k: number): Value[] => it.blocks.map((block) => block.yields[k]);
  if (it.op === "if")
    return it.results.map((value, k) => ({ label: `if ${position}`, operands: yielded(k), value }));
  if (it.op === "loop")
    return it.params.flatMap((value, k) => [
      { label: `loop ${position}`, operands: [it.args[k], it.blocks[1].yields[k]], value },
      { label: "result", operands: [value], value: it.results[k] },
    ]);
  const label = it.op === "compute" ? it.operator : it.op;
  return [{ label, operands: it.args, value: it.results.at(0) }];
}

function mix(a: number, b: number): number {
  const product = Math.imul(a ^ (a >>> 15), 0x2c1b3c6d) + b;
  return Math.imul(product ^ (product >>> 13), 0x297a2d39);
}

/** Values with the same colour are alike. */
export function colourValues(loop: Instruction): Map<Value, number> {
  const labels = new Map<string, number>();
  const codeOf = (label: string): number =>
    labels.get(label) ?? labels.set(label, labels.size + 1).size;
  const nodes = withNested(loop).flatMap(nodesOf);
  let colours = new Map<Value, number>();
  const colourOf = (value: Value): number =>
    colours.get(value) ?? codeOf(value.constant === undefined ? value.type : value.key);
  for (let round = 0; round < ROUNDS; round++) {
    const next = new Map<Value, number>();
    const add = (value: Value, code: number): unknown =>
      value.constant === undefined && next.set(value, ((next.get(value) ?? 0) + code) | 0);
    for (const { label, operands, value } of nodes) {
      const own = mix(codeOf(label), value ? colourOf(value) : 0);
      const code = operands.reduce((all, operand) => mix(all, colourOf(operand)), own);
      if (value) add(value, code);
      operands.forEach((operand, k) => add(operand, mix(code, k + 1)));
    }
    colours = next;
  }
  return colours;
}
