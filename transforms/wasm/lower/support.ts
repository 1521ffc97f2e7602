// Which instructions of the code list a kernel can hold. What is not listed here stays TypeScript.
import type { Fn, Instruction, Operand } from "../../../src/ir/ir.js";
import {
  ARITHMETIC,
  BITWISE,
  COMPARISONS,
  EQUALITIES,
  isOneOf,
} from "../../../src/ir/operators.js";
import { readable } from "../../../src/ir/symbols.js";
import { isList, NULLISH, Primitive, TAPE } from "../../../src/ir/types.js";

/** Says why a region stays TypeScript, as a clause that follows "because". */
export class Unfit extends Error {}

/** `none` is what has no value in a kernel: the tape, `undefined`, and what is never read. */
export type Sort = "number" | "boolean" | "text" | "object" | "none";

/** An `undefined` is left aside: a kernel gives up where it would meet one. */
export function sortOf({ type }: Pick<Operand, "type">): Sort | undefined {
  const primitives = type.primitives & ~NULLISH;
  if (type === TAPE) return "none";
  if (type.shapes.length > 0) {
    const isPlain = type.shapes.every(isList) || type.shapes.every(({ kind }) => kind === "record");
    return isPlain && primitives === 0 ? "object" : undefined;
  }
  if (primitives === Primitive.number) return "number";
  if (primitives === Primitive.boolean) return "boolean";
  if (primitives === Primitive.string) return "text";
  return primitives === 0 ? "none" : undefined;
}

// prettier-ignore
const OPERATIONS = [
  "if", "loop", "call", "global", "array", "record", "allocate", "load", "store", "length", "append",
  "removeLast", "resize", "fill", "slice", "convert", "view", "copy", "accumulate", "touch", "push", "pop",
];

// prettier-ignore
const OPERATORS = [
  ...ARITHMETIC, ...BITWISE, ...COMPARISONS, "negate", "toNumber", "~", "!", "truthy", "nullish", "select",
  "cast", "times", "stopGradient", "withSlope", "position",
];

function ownObstacle(it: Instruction): string | undefined {
  if (it.op === "foreign") return `it runs \`${readable(it.parts.join("…")).split("\n")[0]}\``;
  if (it.op === "compute") {
    const isMath = it.operator.startsWith("Math.") && it.args.length > 0;
    if (!isMath && !isOneOf(it.operator, OPERATORS)) return `it uses \`${it.operator}\``;
  } else if (!OPERATIONS.includes(it.op)) return `it has a \`${it.op}\` instruction`;
  if (it.op === "record" && it.keys.includes(undefined)) return "it spreads a record";
  const isText = (value: Operand): boolean => sortOf(value) === "text";
  if (
    it.op === "compute" &&
    it.args.some(isText) &&
    !isOneOf(it.operator, [...EQUALITIES, "select", "cast"])
  )
    return "it computes with text";
  const hasKey = ["load", "store", "accumulate", "touch"].includes(it.op);
  const values = it.args.filter((arg, k) => !(hasKey && k === 1 && arg.kind === "constant"));
  if ([...values, ...it.results].some((value) => !sortOf(value)))
    return "it handles a map, a function or a value of several kinds";
  return undefined;
}

/** The kernel gives up as soon as it enters such a block, so what the block holds does not matter. */
export const throws = (body: readonly Instruction[]): boolean =>
  body.some((it) => it.op === "throw");

/** Why `it` cannot be in a kernel, with its blocks and all that it calls. */
export function obstacleIn(it: Instruction, seen = new Set<Fn>()): string | undefined {
  const own = ownObstacle(it);
  if (own) return own;
  const blocks = [...it.blocks];
  if (it.op === "call" && !seen.has(it.callee)) {
    seen.add(it.callee);
    blocks.push(it.callee.block);
  }
  for (const { body } of blocks)
    for (const inner of throws(body) ? [] : body) {
      const obstacle = obstacleIn(inner, seen);
      if (obstacle) return obstacle;
    }
  return undefined;
}
