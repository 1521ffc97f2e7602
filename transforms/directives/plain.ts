// Directives where nothing is left to direct.
import type { Activity } from "../../src/analysis/activity.js";
import { Builder } from "../../src/ir/builder.js";
import { constant } from "../../src/ir/ir.js";
import type { Block, Fn, Instruction, Operand, Value } from "../../src/ir/ir.js";
import { contains, functionsFrom } from "../../src/ir/walk.js";

export function isActiveLoop(loop: Instruction, activity: Activity): boolean {
  const matters = (it: Instruction): boolean =>
    it.op === "call"
      ? activity.isActiveFunction(it.callee)
      : [...it.args, ...it.results].some((operand) => activity.carries(operand));
  return (
    loop.results.some((result) => activity.carries(result)) || contains(loop.blocks[1], matters)
  );
}

const define = (builder: Builder, result: Value, value: Operand): void =>
  void builder.add(
    { op: "compute", operator: "cast" },
    [value],
    [Object.assign(result, { type: value.kind === "value" ? value.type : result.type })],
  );

/** A final pass leaves everything as it is. */
export function skipLoop(builder: Builder, { results, args }: Instruction): void {
  results.forEach((result, k) => define(builder, result, args[k]));
}

function rewrite(root: Fn, replace: (builder: Builder, it: Instruction) => boolean): void {
  const visit = (block: Block): void => {
    const builder = new Builder();
    for (const it of block.body) {
      builder.at = it.at;
      it.blocks.forEach(visit);
      if (!replace(builder, it)) builder.body.push(it);
    }
    block.body = builder.body;
  };
  for (const fn of functionsFrom(root)) visit(fn.block);
}

/** Makes loops ordinary ones, for code that is run and not reversed. */
export function removeDirectives(root: Fn, only?: "checkpoint"): Fn {
  rewrite(root, (builder, it) => {
    if (it.op !== "loop" || !it.directive || (only && it.directive.kind !== only)) return false;
    if (it.directive.kind === "final" || it.directive.kind === "deferred") skipLoop(builder, it);
    else builder.body.push({ ...it, directive: undefined });
    return true;
  });
  return root;
}

/** After the last differentiation, an instruction with a rule is just its value. */
export function removeRules(root: Fn): void {
  rewrite(root, (builder, it) => {
    const isValueFirst =
      it.op === "partials" ||
      (it.op === "compute" && (it.operator === "withSlope" || it.operator === "stopGradient"));
    const value = isValueFirst
      ? it.args[0]
      : it.op === "supplied"
        ? it.args[1]
        : it.op === "order"
          ? constant(it.levels)
          : undefined;
    if (value) define(builder, it.results[0], value);
    return value !== undefined;
  });
}

/** Doubles each final pass, so that one is left for the second differentiation. */
export function addDeferredPasses(root: Fn, copy: (loop: Instruction) => Instruction): void {
  rewrite(root, (builder, it) => {
    if (it.op !== "loop" || it.directive?.kind !== "final") return false;
    const deferred = {
      ...copy(it),
      op: "loop",
      directive: { ...it.directive, kind: "deferred" },
    } as const;
    builder.body.push(deferred, { ...it, args: deferred.results });
    return true;
  });
}
