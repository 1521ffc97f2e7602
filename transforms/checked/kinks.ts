// For `--checked`: makes the program report each point at which it has no derivative.
//
//   y = Math.abs(x)   →   y = Math.abs(x); if (x === 0) noteEvent("kink", "Math.abs at 0", "f.ts:3:7")
import { Activity } from "../../src/analysis/activity.js";
import type { Span } from "../../src/diagnostics.js";
import { Builder } from "../../src/ir/builder.js";
import { constant, FALSE, numberOf, TRUE } from "../../src/ir/ir.js";
import type { Block, Instruction, Operand } from "../../src/ir/ir.js";
import { BITWISE, COMPARISONS, isOneOf } from "../../src/ir/operators.js";
import type { Operator } from "../../src/ir/operators.js";
import { callRuntime } from "../../src/ir/runtime-calls.js";
import { isIntegerArray, isOnly, Primitive } from "../../src/ir/types.js";
import { cloneProgram, functionsFrom } from "../../src/ir/walk.js";
import { anySideEffect } from "../directives/effects.js";
import { shadowedOf } from "../interface/signatures.js";
import { removeDeadCode } from "../optimise/remove-dead-code.js";
import type { Prepared } from "../passes/prepare.js";

type Kink = readonly [kind: "kink" | "jump", message: string, isMet: Operand];

function kinksOf(builder: Builder, it: Instruction, varies: (value: Operand) => boolean): Kink[] {
  const c = (operator: Operator, ...operands: (Operand | number)[]): Operand =>
    builder.compute(operator, ...operands);
  const both = (a: Operand, b: Operand): Operand => c("select", a, b, FALSE);
  const isWhole = (value: Operand): Operand => c("===", c("%", value, 1), 0);
  const [x, y, stored] = it.args;
  const [result] = it.results;
  if (it.op === "store" && varies(stored) && x.type.shapes.every(isIntegerArray))
    return [["jump", "a whole number stored in an integer array", isWhole(stored)]];
  if (it.op !== "compute" || !it.args.some(varies)) return [];
  const { operator, args } = it;
  if (isOneOf(operator, COMPARISONS))
    return [["kink", `a tie in the comparison ${operator}`, c("===", x, y)]];
  if (isOneOf(operator, [...BITWISE, "~"]))
    return args
      .filter(varies)
      .map((arg) => ["jump", `${operator} at a whole number`, isWhole(arg)]);
  switch (operator) {
    case "Math.abs":
    case "Math.sqrt":
    case "Math.cbrt":
    case "Math.hypot":
      return [["kink", `${operator} at 0`, c("===", result, 0)]];
    case "Math.atan2":
      return [["jump", `${operator} at 0, 0`, both(c("===", x, 0), c("===", y, 0))]];
    case "Math.max":
    case "Math.min": {
      const ties = [...new Set(args)].map((arg) => c("select", c("===", arg, result), 1, 0));
      const count = ties.reduce((a, b) => c("+", a, b));
      return [["kink", `${operator} at a tie`, c(">", count, 1)]];
    }
    case "Math.sign":
      return [["jump", `${operator} at 0`, c("===", x, 0)]];
    case "Math.floor":
    case "Math.ceil":
      return [["jump", `${operator} at a whole number`, isWhole(x)]];
    case "Math.trunc":
      return [["jump", `${operator} at a whole number`, both(c("!==", x, 0), isWhole(x))]];
    case "Math.round":
      return [["jump", `${operator} at a half`, isWhole(c("+", x, 0.5))]];
    case "%":
      return [["jump", "% at a multiple", both(c("!==", x, 0), c("===", result, 0))]];
    case "**":
    case "Math.pow": {
      const known = numberOf(y);
      const isSteep = known === undefined ? both(c("<", y, 1), c("!==", y, 0)) : TRUE;
      const base: Kink = ["kink", "a power below 1 of 0", both(c("===", x, 0), isSteep)];
      const exponent: Kink = ["kink", "a varying power of a base ≤ 0", c("<=", x, 0)];
      const isSmooth = !varies(x) || known === 0 || (known ?? 0) >= 1;
      return [...(isSmooth ? [] : [base]), ...(varies(y) ? [exponent] : [])];
    }
    default:
      return [];
  }
}

/** A report is a side effect, so it is made once however often a mode runs the function. */
export function reportKinks(prepared: Prepared, positionOf: (at: Span) => string): Prepared {
  const root = cloneProgram(prepared.root);
  const shadowed = shadowedOf(prepared.described).map((arg) => arg.position);
  const { flow, varied, useful } = new Activity(root, shadowed);
  // A parameter that only counts or selects, such as a size, has no kinks worth reporting.
  const moved = flow.forward.spread([...varied].filter((node) => useful.has(node)));
  const varies = (value: Operand): boolean =>
    moved.has(value) && isOnly(value.type, Primitive.number);
  const builder = new Builder();
  const visit = (block: Block): void => {
    block.body = builder.block(() => {
      for (const it of block.body) {
        // A loop's test must stay free of effects.
        (it.op === "loop" ? [it.blocks[1]] : it.blocks).forEach(visit);
        builder.body.push(it);
        const at = (builder.at = it.at);
        for (const [kind, message, isMet] of at ? kinksOf(builder, it, varies) : []) {
          const args = [kind, message, positionOf(at!)].map(constant);
          const report = (): Operand[] => (
            callRuntime(builder, "noteEvent", args, { effect: "observable" }),
            []
          );
          builder.branch(isMet, report);
        }
      }
      return [];
    }).body;
  };
  for (const fn of functionsFrom(root)) visit(fn.block);
  removeDeadCode(root);
  const isRepeatable = prepared.described.isRepeatable && !anySideEffect(root);
  return { ...prepared, root, described: { ...prepared.described, isRepeatable } };
}
