// Calls the source's own function where no derivative enters it, instead of repeating its body.
//
//   n = countRows_specialised(text)   →   n = countRows(text)
import type { Activity } from "../../src/analysis/activity.js";
import { callsUnknownCode, isUnknownCode } from "../../src/analysis/effects.js";
import { findFlow, numberPlaces } from "../../src/analysis/flow.js";
import type { Original } from "../../src/frontend/specialise/primitives/opaque-calls.js";
import type { Specialised } from "../../src/frontend/specialise/specialise.js";
import { isConstant } from "../../src/ir/ir.js";
import type { Block, ForeignEffect, Instruction, InstructionOf, Operand } from "../../src/ir/ir.js";
import { isContainer, reachableShapes } from "../../src/ir/types.js";
import { functionsFrom } from "../../src/ir/walk.js";
import { isShort } from "../optimise/inline.js";

export function callOriginals(
  { fn: root, originals, scratch }: Specialised,
  activity: Activity,
  staysInline: (call: Instruction) => boolean,
): void {
  const isEmulated = ({ type }: Operand): boolean =>
    [...reachableShapes(type)].some(
      (shape) => (shape.standsFor && !shape.prototypeOf) || scratch.has(shape),
    );
  const isOpen = callsUnknownCode(root);
  const isTied = (it: Instruction): boolean =>
    (it.op === "global" &&
      isEmulated(it.results[0]) &&
      it.results[0].type.shapes.some(isContainer)) ||
    (it.op === "foreign" && it.isRuntime === true);

  const replace = (call: InstructionOf<"call">, original: Original): Instruction => {
    const inside = functionsFrom(call.callee).flatMap((fn) => instructionsOf(fn.block));
    const args = call.args.slice(1);
    while (
      !original.hasRest &&
      isConstant(args.at(-1), undefined) &&
      args.length > original.required
    )
      args.pop();
    if (inside.some(isTied) || [...args, ...call.results].some(isEmulated)) return call;
    const { written } = findFlow(call.callee);
    const isWritten = ({ type }: Operand): boolean =>
      [...reachableShapes(type)].some((shape) => written.has(shape));
    const has = (...effects: ForeignEffect[]): boolean =>
      inside.some((it) => it.op === "foreign" && effects.includes(it.effect));
    const isShared = ({ type }: Operand): boolean =>
      [...reachableShapes(type)].some((shape) => activity.flow.written.has(shape));
    // Unknown code may change what the function reads, so a second call could give another result.
    const readsState = (it: Instruction): boolean =>
      it.op === "global" && (!it.constant || it.results[0].type.shapes.some(isContainer));
    if (isOpen && inside.some(readsState) && !inside.some(isUnknownCode)) return call;
    // The passes follow memory that changes by the instructions that read and write it.
    if (inside.some((it) => it.op === "global" && isShared(it.results[0])) || args.some(isWritten))
      return call;
    const effect = has("unknown")
      ? "unknown"
      : has("observable", "mutates")
        ? "observable"
        : "throws";
    const separators = args.map(
      (_, k) => (k > 0 ? ", " : "") + (original.hasRest && k === args.length - 1 ? "..." : ""),
    );
    const parts = [...separators, ")"].map((part, k) =>
      k === 0 ? `${original.spelling}(${part}` : part,
    );
    const holes = args.map((_, k) => ({
      readOnly: true,
      expected: original.parameters?.[k],
    }));
    const castsResult = !/^(number|boolean|string|void)$/.test(original.result?.() ?? "");
    return {
      ...call,
      op: "foreign",
      label: `\`${call.callee.name}\``,
      parts,
      holes,
      effect,
      castsResult,
      args,
    };
  };

  // What no first derivative needs, a second one may.
  const isVaried = (it: Operand): boolean =>
    [it, ...numberPlaces(it.type)].some((node) => activity.varied.has(node));

  const visit = (block: Block): void => {
    block.body = block.body.map((it) => {
      // A loop's test must stay free of effects.
      it.blocks.slice(it.op === "loop" ? 1 : 0).forEach(visit);
      if (it.op !== "call" || activity.isActiveFunction(it.callee)) return it;
      const original = originals.get(it.callee);
      const isWorthIt =
        original && (!original.parameters || functionsFrom(it.callee).some((fn) => !isShort(fn)));
      const isApart = ![...it.args, ...it.results].some(
        (operand) => activity.carries(operand) || isVaried(operand),
      );
      return isWorthIt && isApart && !staysInline(it) ? replace(it, original) : it;
    });
  };
  for (const fn of functionsFrom(root)) visit(fn.block);
}

function instructionsOf(block: Block): Instruction[] {
  return block.body.flatMap((it) => [it, ...it.blocks.flatMap(instructionsOf)]);
}
