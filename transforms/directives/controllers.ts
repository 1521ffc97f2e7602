// Makes the object of the runtime that says which passes of a tagged loop run when.
import type { Activity } from "../../src/analysis/activity.js";
import { Counting, neverStops } from "../../src/analysis/counting.js";
import { Builder } from "../../src/ir/builder.js";
import type { Directive, FixedPoint } from "../../src/ir/directed.js";
import { constant, isConstant, ONE, VOID } from "../../src/ir/ir.js";
import type { Instruction, Operand, Value } from "../../src/ir/ir.js";
import { newRuntimeObject } from "../../src/ir/runtime-calls.js";
import { Cloner, containsDeeply } from "../../src/ir/walk.js";
import { boundOutside } from "../adjoint/reverse-count.js";

/** After how many passes so many buffers are back in place, however they are exchanged. */
const PERIODS = [1, 1, 2, 6, 12, 60];

export function newController(
  activity: Activity,
  builder: Builder,
  loop: Instruction,
  directive: Directive,
  counting: Counting,
  start: Cloner,
): Value {
  if (directive.kind === "checkpoint")
    return newRuntimeObject(
      builder,
      "Checkpoints",
      [constant(directive.snapshots), countPasses(builder, loop, counting, start)],
      "checkpoints",
    );
  const { label, tolerance, maxIterations } = directive.loop;
  const buffers = loop.params.filter(
    (param, k) => activity.twins.exist(param.type) && loop.blocks[1].yields[k] !== param,
  ).length;
  const storesObjects = containsDeeply(
    loop.blocks[1].body,
    (it) => it.op === "store" && activity.twins.exist(it.args[2].type),
  );
  const args = [
    label,
    PERIODS[Math.min(Math.max(buffers, storesObjects ? 3 : 0), PERIODS.length - 1)],
    tolerance,
    maxIterations,
    (directive.kind === "final" && isCounted(directive.loop, counting)) || undefined,
  ].map(constant);
  return newRuntimeObject(
    builder,
    "FixedPoint",
    args.slice(0, 1 + args.findLastIndex((arg) => arg.value !== undefined)),
    directive.kind === "final" ? "fixedPoint" : "iteration",
  );
}

/** Whether the loop of a fixed point has no other way out than its counter. */
const isCounted = (fixedPoint: FixedPoint, counting: Counting): boolean =>
  [...counting.definitions.values()].some(
    (it) =>
      it.op === "loop" &&
      it.directive?.kind === "converge" &&
      it.directive.loop === fixedPoint &&
      neverStops(it) &&
      counting.count(it) !== undefined,
  );

/** How many passes the loop will make, where that is known before it starts. */
function countPasses(
  builder: Builder,
  loop: Instruction,
  counting: Counting,
  start: Cloner,
): Operand {
  if (isConstant(loop.blocks[1].yields.at(-1), true)) return ONE;
  const count = neverStops(loop) ? counting.count(loop) : undefined;
  if (!count) return VOID;
  const span = builder.compute(
    "/",
    builder.compute(
      "-",
      boundOutside(builder, loop, count),
      start.operand(loop.params[count.position]),
    ),
    count.stride,
  );
  return count.comparison.length === 1
    ? builder.compute("Math.ceil", span)
    : builder.compute("+", builder.compute("Math.floor", span), 1);
}
