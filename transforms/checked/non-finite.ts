// For `--checked`: makes finished derivative code report where a derivative stops being finite.
//
//   dy = times(p, dx)   →   dy = times(p, dx); checkFactors(at, p, dx); checkFinite(at, dy, dx)
import { findFlow } from "../../src/analysis/flow.js";
import type { Span } from "../../src/diagnostics.js";
import { Builder } from "../../src/ir/builder.js";
import { constant } from "../../src/ir/ir.js";
import type { Block, Fn, Operand } from "../../src/ir/ir.js";
import { isOneOf } from "../../src/ir/operators.js";
import { callRuntime } from "../../src/ir/runtime-calls.js";
import { NUMBER } from "../../src/ir/types.js";
import { functionsFrom, walk } from "../../src/ir/walk.js";

const LINEAR = ["times", "*", "/", "+", "-"];

/** What is read from a twin or made by `times`, and all that is computed from those. */
function findDerivatives(root: Fn): ReadonlySet<object> {
  const sources: Operand[] = [];
  for (const fn of functionsFrom(root))
    walk(fn.block, (it) => {
      const isRead = it.op === "load" && it.args[0].type.shapes.some((shape) => shape.twinOf);
      if (isRead || (it.op === "compute" && it.operator === "times")) sources.push(it.results[0]);
    });
  return findFlow(root).forward.spread(sources);
}

export function reportNonFinite(root: Fn, positionOf: (at: Span) => string): void {
  const derivatives = findDerivatives(root);
  const visit = (block: Block): void => {
    const builder = new Builder();
    const asNumber = (operand: Operand): Operand =>
      operand.type === NUMBER ? operand : builder.compute("toNumber", operand);
    for (const it of block.body) {
      (it.op === "loop" ? [it.blocks[1]] : it.blocks).forEach(visit);
      builder.body.push(it);
      const { at, reverse, args, results } = it;
      if (it.op !== "compute" || !at || !isOneOf(it.operator, LINEAR)) continue;
      if (!derivatives.has(results[0])) continue;
      Object.assign(builder, { at, reverse });
      const check = (name: string, operands: Operand[]): unknown =>
        callRuntime(builder, name, [constant(positionOf(at)), ...operands.map(asNumber)]);
      if (it.operator === "times") check("checkFactors", args);
      check("checkFinite", [results[0], ...args.filter((arg) => derivatives.has(arg))]);
    }
    block.body = builder.body;
  };
  for (const fn of functionsFrom(root)) visit(fn.block);
}
