// Loops that are not recorded pass by pass: checkpointed ones and fixed points. `outline-loops.ts`
// has made each pass a call on one record, and the runtime's controller says what to do when.
import { alwaysTrue } from "../../src/ir/builder.js";
import type { Builder } from "../../src/ir/builder.js";
import { derivedName } from "../../src/ir/ir.js";
import type { Block, Fn, Instruction, InstructionOf, Operand } from "../../src/ir/ir.js";
import { opaqueType, runtimeCode } from "../../src/ir/runtime-calls.js";
import { BOOLEAN, reachableShapes, slotsOf } from "../../src/ir/types.js";
import { Cloner, containsDeeply, functionsFrom } from "../../src/ir/walk.js";
import type { Shadows } from "../derive/shadows.js";
import { watchFixedPoint } from "../derive/watch.js";
import type { ReverseSweep } from "./reverse.js";

type Region = InstructionOf<"region">;

/** Whether the program can put other twins in the places below `state`. */
function twinsMove({ activity }: Shadows, { args: [, state], blocks: [pass] }: Region): boolean {
  const [own] = state.type.shapes;
  const replacesObject = (it: Instruction): boolean =>
    it.op === "store" &&
    it.args[0].type.shapes.includes(own) &&
    activity.twins.exist(it.args[2].type);
  return [...reachableShapes(state.type)].some((shape) =>
    shape === own
      ? containsDeeply(pass.body, replacesObject)
      : activity.flow.written.has(shape) &&
        slotsOf(shape).some((slot) => activity.twins.exist(slot.type)),
  );
}

const stateOf = (shadows: Shadows, { args: [, state] }: Region): Operand[] => [
  state,
  ...(shadows.find(state) ? [shadows.of(state)] : []),
];

function runPasses(builder: Builder, pass: Block, before?: () => void): void {
  const body = builder.block(() => {
    before?.();
    builder.body.push(...pass.body);
    return [builder.compute("!", pass.body[0].results[0])];
  });
  builder.add({ op: "loop" }, [], [], [alwaysTrue(), body]);
}

/** Puts the forward sweep's code in the region's first block. */
export function startRegion(shadows: Shadows, it: Region): void {
  const { builder } = shadows;
  const { kind } = it.directive;
  const [controller, state] = it.args;
  const [pass] = it.blocks;
  const tell = (method: string): void =>
    void runtimeCode(builder, `#.${method}()`, [controller], { sees: stateOf(shadows, it) });
  const follows = shadows.find(state) && (kind !== "checkpoint" || twinsMove(shadows, it));
  const code = builder.block(() => {
    if (follows)
      runtimeCode(builder, "#.follow(#)", [controller, shadows.of(state)], { isMirrored: true });
    if (kind === "checkpoint") {
      runPasses(builder, pass, () => tell("beforeStep"));
      tell("afterLoop");
    } else {
      tell("begin");
      watchFixedPoint(builder, it);
      if (kind === "final") builder.body.push(...pass.body);
      else runPasses(builder, pass);
      tell(kind === "final" ? "end" : "passed");
    }
    return [];
  });
  // The second block is the pass to reverse, and the third the one to advance with.
  it.blocks = kind === "checkpoint" ? [code, it.blocks[1], new Cloner().block(pass)] : [code, pass];
  builder.body.push(it);
}

export function undoRegion(sweep: ReverseSweep, it: Region): void {
  const { builder } = sweep;
  const { forward, tape, isRepeatable } = sweep.reversal;
  const [, recorded, plain] = it.blocks;
  const ask = (method: string): Operand =>
    runtimeCode(builder, `#.${method}()`, [it.args[0]], {
      result: BOOLEAN,
      touches: stateOf(forward, it),
    });
  const undoPass = (): void => sweep.undoCall(recorded.body[0] as InstructionOf<"call">);
  if (it.directive.kind === "converge") return void ask("bypass");
  if (it.directive.kind === "final") {
    const mark = markTape(builder, tape);
    return builder.repeat(
      () => ask("needsAdjoint"),
      () => (rewindTape(builder, tape, mark), undoPass()),
    );
  }
  // A pass that is recorded during a sweep must not overwrite what the next sweep reads.
  if (isRepeatable) runtimeCode(builder, "#.startDetour()", [tape], { writes: [tape] });
  builder.repeat(
    () => ask("rewind"),
    () => {
      builder.repeat(
        () => ask("advance"),
        () => builder.body.push(...plain.body),
      );
      builder.body.push(...recorded.body);
      ask("afterRecording");
      undoPass();
    },
  );
  if (isRepeatable) runtimeCode(builder, "#.endDetour()", [tape], { writes: [tape] });
}

export function markTape(builder: Builder, tape: Operand): Operand {
  const mark = runtimeCode(builder, "#.mark()", [tape], {
    result: opaqueType("readonly [number, number]"),
    writes: [tape],
  });
  return Object.assign(mark, { name: derivedName("mark") });
}

export function rewindTape(builder: Builder, tape: Operand, mark: Operand): void {
  runtimeCode(builder, "#.rewind(#)", [tape, mark], { writes: [tape] });
}

/** Leaves only the forward code where each region stood, and wakes the deferred fixed points. */
export function dissolveRegions(root: Fn): void {
  const dissolve = (block: Block): void => {
    block.body = block.body.flatMap((it) => (it.op === "region" ? it.blocks[0].body : [it]));
    for (const it of block.body) {
      if (it.op === "loop" && it.directive?.kind === "deferred")
        Object.assign(it, { directive: { ...it.directive, kind: "final" } });
      it.blocks.forEach(dissolve);
    }
  };
  for (const fn of functionsFrom(root)) dissolve(fn.block);
}
