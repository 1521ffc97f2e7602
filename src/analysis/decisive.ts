// A value is decisive if the result is not finite whenever the value is not. An unused NaN must
// contribute nothing, so an adjoint's products are guarded; those of decisive values need not be.
import { numberOf } from "../ir/ir.js";
import type { Block, Fn, Instruction, Operand } from "../ir/ir.js";
import { isOneOf } from "../ir/operators.js";
import { functionsFrom, walk } from "../ir/walk.js";

const PASSES_ON = ["+", "-", "*", "negate", "toNumber", "cast"].concat(
  [
    "sqrt",
    "cbrt",
    "abs",
    "log",
    "log2",
    "log10",
    "log1p",
    "sin",
    "cos",
    "tan",
    "sinh",
    "cosh",
    "asinh",
    "hypot",
  ].map((name) => `Math.${name}`),
);

function passedOn(it: Instruction): Operand[] {
  if (it.op !== "compute") return [];
  if (isOneOf(it.operator, PASSES_ON)) return it.args;
  const isPower =
    (it.operator === "**" || it.operator === "Math.pow") && (numberOf(it.args[1]) ?? 0) > 0;
  return isPower || isOneOf(it.operator, ["/", "withSlope"]) ? [it.args[0]] : [];
}

/** For a function whose only output is the number it returns. */
export function findDecisive(root: Fn): Set<Operand> {
  // Carried values, parameters and the results of functions are assumed decisive until a pass over
  // the program shows otherwise.
  const refuted = new Set<object>();
  const functions = functionsFrom(root).reverse();
  const outlets = new Map(functions.map((fn) => [fn, fn.block.yields.map(() => ({}))]));
  const decisive = new Set<Operand>();

  /** The values that decide the result on every path from the start of `block`. */
  const scan = (block: Block, yields: Operand[]): Set<Operand> => {
    const sure = new Set(yields);
    for (const it of block.body.toReversed()) {
      const isSure = it.results.map((result) => sure.has(result));
      for (const result of it.results) if (sure.has(result)) decisive.add(result);
      if (it.op === "if") {
        const [a, b] = it.blocks.map((arm) =>
          scan(
            arm,
            arm.yields.filter((_, k) => isSure[k]),
          ),
        );
        for (const value of a) if (b.has(value)) sure.add(value);
      } else if (it.op === "loop") {
        const holds = it.params.map((param, k) => isSure[k] && !refuted.has(param));
        const inside = scan(
          it.blocks[1],
          it.blocks[1].yields.filter((_, k) => holds[k]),
        );
        it.params.forEach((param, k) =>
          holds[k] && inside.has(param) ? sure.add(it.args[k]) : refuted.add(param),
        );
      } else if (it.op === "call") {
        it.callee.params.forEach((param, k) => refuted.has(param) || sure.add(it.args[k]));
      } else if (isSure[0]) for (const operand of passedOn(it)) sure.add(operand);
    }
    return sure;
  };

  for (let count = -1; count < refuted.size;) {
    count = refuted.size;
    decisive.clear();
    for (const fn of functions) {
      const sure = scan(
        fn.block,
        fn.block.yields.filter((_, k) => !refuted.has(outlets.get(fn)![k])),
      );
      for (const param of fn.params) if (!sure.has(param)) refuted.add(param);
      walk(fn.block, (it) => {
        if (it.op !== "call") return;
        it.results.forEach(
          (result, k) => decisive.has(result) || refuted.add(outlets.get(it.callee)![k]),
        );
      });
    }
  }
  return decisive;
}
