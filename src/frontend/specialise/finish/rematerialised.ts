// A constant that holds functions is made again wherever it is mentioned, so that they can be
// followed. No two of those copies are the same object, which must never show.
import type { ts } from "ts-morph";
import type { Fn, Instruction, Operand } from "../../../ir/ir.js";
import { EQUALITIES, isOneOf } from "../../../ir/operators.js";
import { reachableShapes } from "../../../ir/types.js";
import type { Shape } from "../../../ir/types.js";
import { functionsFrom, walk } from "../../../ir/walk.js";
import { rematerialisedIn } from "../primitives/private-state.js";
import type { Context } from "../state/context.js";

/** The operands that `it` tells from other objects by their identity. */
function identified(it: Instruction): readonly Operand[] {
  // No copy is a top-level function, so comparing with one shows nothing.
  const objects = it.args.filter(({ type }) => type.shapes.some(({ kind }) => kind !== "function"));
  if (objects.length < 2) return [];
  if (it.op === "compute") return isOneOf(it.operator, EQUALITIES) ? objects : [];
  if (it.op === "load" || it.op === "store") return [it.args[1]];
  if (it.op !== "foreign") return [];
  const isLookUp = it.args[0].type.shapes.some(({ kind }) => kind === "opaque");
  return isLookUp || it.comparesIdentity ? objects : [];
}

/** Marks the constants whose copies could be told apart. */
export function findComparedCopies(context: Context, root: Fn): void {
  const owners = new Map<Shape, ts.Node[]>();
  for (const [top, declaration] of rematerialisedIn(context))
    for (const shape of reachableShapes({ primitives: 0, shapes: [top] }))
      if (shape.origin === "local" && shape.kind !== "function")
        owners.set(shape, [...(owners.get(shape) ?? []), declaration]);
  for (const fn of owners.size > 0 ? functionsFrom(root) : [])
    walk(fn.block, (it) => {
      for (const shape of identified(it).flatMap(({ type }) => type.shapes))
        for (const declaration of owners.get(shape) ?? [])
          context.decisions.compared.add(declaration);
    });
}
