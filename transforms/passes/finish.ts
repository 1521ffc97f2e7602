// The passes after the last differentiation, which leave only what the emitter can write.
import { Builder } from "../../src/ir/builder.js";
import type { Block, Fn, InstructionOf } from "../../src/ir/ir.js";
import { runtimeCode, verbatim } from "../../src/ir/runtime-calls.js";
import { quote } from "../../src/ir/spelling.js";
import { runtimeValue } from "../../src/ir/symbols.js";
import { fitsNumberTape } from "../../src/ir/types.js";
import type { Type } from "../../src/ir/types.js";
import { verifyProgram } from "../../src/ir/verify.js";
import { functionsFrom, walk } from "../../src/ir/walk.js";
import { reserveTape } from "../adjoint/reserve-tape.js";
import {
  expandDerivatives,
  flatDerivative,
  flatTracers,
  linearSolver,
  repeatable,
} from "../directives/flat.js";
import { removeDirectives, removeRules } from "../directives/plain.js";
import { cleanUp } from "../optimise/clean-up.js";
import { inlineCalls } from "../optimise/inline.js";
import { mergeUpdates } from "../optimise/merge-updates.js";
import { removeDeadCode } from "../optimise/remove-dead-code.js";
import { skipUnweighted } from "../optimise/skip-unweighted.js";
import { spellOutGuards } from "../optimise/spell-out-guards.js";
import { splitFunctions } from "../optimise/split-functions.js";
import { isTuning } from "../optimise/tuning.js";

/**
 * `nameOf` adds a function to the module, `addChecks` adds those of `--checked` to the code, and
 * `offload` gives it kernels in WebAssembly.
 */
export function finish(
  root: Fn,
  nameOf: (fn: Fn) => string,
  addChecks?: (root: Fn) => void,
  offload?: (root: Fn) => void,
): Fn {
  expandDerivatives(root);
  removeDirectives(root);
  removeRules(root);
  cleanUp(root);
  if (inlineCalls(root, () => false)) cleanUp(root);
  if (isTuning()) mergeUpdates(root);
  for (const fn of functionsFrom(root))
    walk(
      fn.block,
      (it) =>
        it.op === "linearise" &&
        callLinearise(it, (part) => nameOf(finish(part, nameOf, undefined, offload))),
    );
  dropImplicitOperands(root);
  matchPushes(root);
  offload?.(root);
  reserveTape(root);
  addChecks?.(root);
  if (isTuning()) for (const pass of [skipUnweighted, spellOutGuards, splitFunctions]) pass(root);
  verifyProgram(root, "finish");
  return root;
}

/** Such operands only kept the passes from moving code, and what defines them may now be unused. */
function dropImplicitOperands(root: Fn): void {
  let found = false;
  for (const fn of functionsFrom(root))
    walk(fn.block, (it) => {
      if (it.op !== "foreign" || !it.holes.some((hole) => hole.isImplicit)) return;
      it.args = it.args.filter((_, k) => !it.holes[k].isImplicit);
      found = true;
    });
  if (found) removeDeadCode(root);
}

/** Numbers and objects have a stack each, and a pushed value may have a narrower type than its pop. */
function matchPushes(root: Fn): void {
  const popped = new Map<object, Type>();
  const pushes: [InstructionOf<"push">, Block][] = [];
  for (const fn of functionsFrom(root))
    walk(fn.block, (it, block) => {
      if (it.op === "pop") popped.set(it.cell, it.results[0].type);
      if (it.op === "push") pushes.push([it, block]);
    });
  for (const [push, { body }] of pushes) {
    const [tape, value] = push.args;
    const type = popped.get(push.cell);
    if (!type || fitsNumberTape(type) === fitsNumberTape(value.type)) continue;
    const builder = new Builder();
    push.args = [tape, builder.value({ op: "compute", operator: "cast" }, [value], type)];
    body.splice(body.indexOf(push), 0, ...builder.body);
  }
}

const systems = new WeakMap<Fn, string>();

/** `add` finishes a function and adds it to the module. */
function callLinearise(it: InstructionOf<"linearise">, add: (fn: Fn) => string): void {
  const { label, residual, solver, tolerance, at } = it;
  if (!systems.has(residual)) {
    const fields = [
      `name: ${quote(label)}`,
      `residual: ${add(repeatable(residual, at))}`,
      `tangent: ${add(flatDerivative(residual, "tangent", at))}`,
      `adjoint: ${add(flatDerivative(residual, "adjoint", at))}`,
      ...Object.entries(
        solver ? { solver: linearSolver(solver, at) } : flatTracers(residual, at),
      ).map(([field, fn]) => `${field}: ${add(fn)}`),
      ...(tolerance ? [`tolerance: ${tolerance}`] : []),
    ];
    systems.set(residual, `{ ${fields.join(", ")} }`);
  }
  const builder = new Builder();
  builder.at = at;
  runtimeCode(
    builder,
    `${runtimeValue("linearise")}(${verbatim(systems.get(residual)!)}${", #".repeat(it.args.length)})`,
    it.args,
  );
  Object.assign(it, builder.body[0], { results: it.results });
}
