// Makes code safe to run again: its side effects are left out, or their results are recalled.
//
//   r = Math.random()   →   if (journal.isLive) { r = Math.random(); journal.note(r) } else r = journal.recall()
import { callsUnknownCode, Effects } from "../../src/analysis/effects.js";
import type { Region } from "../../src/analysis/effects.js";
import { readsMemberOfGlobal, writtenOperands } from "../../src/analysis/flow.js";
import { refuse } from "../../src/diagnostics.js";
import { Builder } from "../../src/ir/builder.js";
import { constant } from "../../src/ir/ir.js";
import type { Block, Fn, Instruction, Operand, Value } from "../../src/ir/ir.js";
import { callRuntime, runtimeCode } from "../../src/ir/runtime-calls.js";
import { BOOLEAN, isContainer, Primitive, reachableShapes } from "../../src/ir/types.js";
import type { Shape } from "../../src/ir/types.js";
import { containsDeeply, countUses, functionsFrom, walk, walkDeeply } from "../../src/ir/walk.js";
import { placeOf } from "../../src/positions.js";
import { removeDeadCode } from "../optimise/remove-dead-code.js";

const holdsOpaque = ({ type }: Operand): boolean =>
  [...reachableShapes(type)].some((shape) => shape.kind === "opaque");

/** Whether a second run of the instruction could be noticed. */
export function hasSideEffect(it: Instruction): boolean {
  if (it.op !== "foreign") return false;
  return (
    it.effect === "observable" ||
    (!it.isRuntime && (it.effect === "mutates" || it.effect === "unknown"))
  );
}

/** Whether its result can change through a side effect. */
const readsOutside = (it: Instruction): boolean =>
  (it.op === "global" && !it.constant) ||
  readsMemberOfGlobal(it) ||
  (it.op === "foreign" && !it.isRuntime && it.args.some(holdsOpaque));

const labelOf = (it: Instruction): string => (it.op === "foreign" ? it.label : "this");

function forEachInstruction(root: Fn, visit: (it: Instruction) => void): void {
  for (const fn of functionsFrom(root)) walk(fn.block, visit);
}

/** Leaving a call out is wrong if the code goes on to read what it wrote. */
function checkWrites(
  root: Fn,
  why: string,
  isAllowed: (region: Region) => boolean = () => true,
): void {
  const effects = new Effects(root);
  const read = new Set<Region>();
  forEachInstruction(
    root,
    (it) =>
      it.op === "foreign" ||
      it.op === "throw" ||
      effects.reads(it).forEach((region) => read.add(region)),
  );
  forEachInstruction(root, (it) => {
    if (it.op !== "foreign" || !hasSideEffect(it)) return;
    const written = writtenOperands(it).flatMap((operand) => effects.regionsBelow(operand));
    if (written.some((region) => read.has(region) || !isAllowed(region)))
      refuse(
        it.at,
        `${it.label} may write to its arguments, and ${why}`,
        "Pass it copies, or declare its parameters `readonly`.",
      );
  });
}

/** For code whose values are not kept, so that even its `throw`s can go. */
export function dropEffects(root: Fn, why: string, dropsThrows: boolean): void {
  checkWrites(root, why);
  const dropped = new Set<Instruction>();
  const weaken = (block: Block): void => {
    block.body = block.body.filter((it) => it.op !== "throw" || !dropsThrows);
    for (const it of block.body) {
      it.blocks.forEach(weaken);
      if (hasSideEffect(it)) dropped.add(Object.assign(it, { effect: "pure" }));
    }
  };
  for (const fn of functionsFrom(root)) weaken(fn.block);
  removeDeadCode(root);
  forEachInstruction(root, (it) => {
    if (dropped.has(it))
      refuse(
        it.at,
        `${labelOf(it)} may have a side effect or give another result each time, and ${why}`,
        "Call it once beforehand, and pass in its result.",
      );
  });
}

interface Journaling {
  readonly journal: Value;
  readonly why: string;
  /** Whether anything in the whole program has a side effect. */
  readonly isUnsteady: boolean;
  /** The function that the code is part of, if it is not the whole. */
  readonly within?: Fn;
  /** What else to do only once. */
  readonly also?: (it: Instruction) => boolean;
  /** Whether all of the arguments' memory is restored between runs. */
  readonly restoresAll?: boolean;
}

export function anySideEffect(root: Fn): boolean {
  let found = false;
  forEachInstruction(root, (it) => (found ||= hasSideEffect(it)));
  return found;
}

/** The caller then threads `journal` through the functions. */
export function journalEffects(
  root: Fn,
  { journal, why, isUnsteady, within, also, restoresAll }: Journaling,
): void {
  const effects = new Effects(root);
  const outside = new Set(root.params.flatMap((param) => effects.regionsBelow(param)));
  checkWrites(root, why, (region) => !restoresAll || !outside.has(region));
  const builder = new Builder();
  const ask = (text: string, args: Operand[], result?: Value["type"]): Value =>
    runtimeCode(builder, text, [journal, ...args], { result, effect: "observable" });

  const once = (it: Instruction, isUsed: boolean): void => {
    const [result] = it.results;
    const holdsMemory = isUsed && result.type.shapes.some(isContainer);
    if (
      holdsMemory &&
      effects
        .regionsBelow(result)
        .some((region) => typeof region !== "string" && effects.writtenAnywhere.has(region))
    )
      refuse(
        it.at,
        `the result of ${labelOf(it)} is written to, and ${why}`,
        "Copy the result first.",
      );
    // The callee may hand out the same array each time.
    const copy = (value: Value): Value =>
      holdsMemory
        ? callRuntime(builder, "stopGradient", [value], { result: value.type, effect: "inspects" })
        : value;
    const own = result && { ...result, name: undefined };
    const live = builder.block(() => {
      builder.body.push({ ...it, results: own ? [own] : [] });
      if (isUsed) ask("#.note(#)", [copy(own)]);
      return isUsed ? [own] : [];
    });
    const repeated = builder.block(() =>
      isUsed ? [copy(ask("#.recall()", [], result.type))] : [],
    );
    builder.add({ op: "if" }, [ask("#.isLive", [], BOOLEAN)], isUsed ? [result] : [], [
      live,
      repeated,
    ]);
  };

  // A call that is left out may have changed outside memory, so what is read there must not differ.
  const isOpen = callsUnknownCode(root);
  // So may memory that other code was once handed, as a typed array is by its buffer.
  const handedOut = new Set<Shape>();
  walkDeeply([...root.block.body, ...(within?.block.body ?? [])], (it) => {
    if (it.op === "foreign")
      for (const arg of writtenOperands(it)) reachableShapes(arg.type, handedOut);
  });
  const mayChange = (shape: Shape): boolean =>
    handedOut.has(shape) || (isOpen && shape.origin !== "local");
  let isTallied = isOpen;
  const tally = (it: Instruction): void => {
    const isRead = ["load", "length", "slice", "convert", "copy"].includes(it.op);
    const source = it.args[it.op === "copy" ? 1 : 0];
    if (!isRead || !source.type.shapes.some(mayChange)) return;
    isTallied = true;
    const isBulk = it.op !== "load" && it.op !== "length";
    if (isBulk || it.results[0].type.primitives & ~Primitive.missing)
      ask(isBulk ? "#.tallyAll(#)" : "#.tally(#)", [
        isBulk ? (it.results[0] ?? source) : it.results[0],
      ]);
  };

  for (const fn of functionsFrom(root)) {
    const uses = countUses(fn.block);
    const rewrite = (block: Block, isInTest = false): void => {
      block.body = builder.block(() => {
        for (const it of block.body) {
          // A loop's test must stay free of effects.
          it.blocks.forEach((part, k) => rewrite(part, isInTest || (it.op === "loop" && k === 0)));
          builder.at = it.at;
          // A rule is copied in later, and no journal sees what it reads.
          if (
            isOpen &&
            it.op === "partials" &&
            containsDeeply(it.rule.block.body, readsMemberOfGlobal)
          )
            refuse(
              it.at,
              `the rule of this call reads a global that other code may change, and ${why}`,
              "Pass it to the function and to its rule as an argument.",
            );
          if (hasSideEffect(it) || (isUnsteady && readsOutside(it)) || also?.(it))
            once(it, uses.has(it.results[0]));
          else builder.body.push(it);
          if (!isInTest) tally(it);
        }
        return [];
      }).body;
    };
    rewrite(fn.block);
  }
  const at = root.block.body.find((it) => it.at)?.at;
  const cause = `${why}${at ? ` (${placeOf(at)})` : ""}`;
  if (isTallied)
    root.block.body.push(...builder.block(() => (ask("#.confirm(#)", [constant(cause)]), [])).body);
}
