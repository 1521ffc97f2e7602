// Makes the pass of a checkpointed or fixed-point loop a function of one record, which holds what the
// loop carries and all the memory that must be saved. Saving the loop's state is then saving that record.
//
//   loop (u, i) { … }   →   state = { u, i }; region { step(state) }; u = state.u
import type { Activity } from "../../src/analysis/activity.js";
import { Counting } from "../../src/analysis/counting.js";
import { refuse } from "../../src/diagnostics.js";
import { Builder } from "../../src/ir/builder.js";
import { isNamedIn } from "../../src/ir/directed.js";
import type { Directive, FixedPoint } from "../../src/ir/directed.js";
import { constant, derivedName, FALSE, isConstant, newValue, VOID } from "../../src/ir/ir.js";
import type { Block, Fn, Instruction, InstructionOf, Operand, Value } from "../../src/ir/ir.js";
import { outline } from "../../src/ir/outline.js";
import { runtimeCode } from "../../src/ir/runtime-calls.js";
import {
  BOOLEAN,
  isContainer,
  mayBe,
  mayBeNumber,
  newShape,
  Primitive,
  reachableShapes,
  typeOfShape,
} from "../../src/ir/types.js";
import type { Type } from "../../src/ir/types.js";
import {
  capturedValues,
  Cloner,
  cloneProgram,
  contains,
  containsDeeply,
  functionsFrom,
  recursiveFunctions,
} from "../../src/ir/walk.js";
import { threadFromRoot } from "../derive/thread.js";
import { ChangingShapes } from "./changing-shapes.js";
import { newController } from "./controllers.js";
import { anySideEffect, dropEffects, journalEffects } from "./effects.js";
import { isActiveLoop, removeDirectives, skipLoop } from "./plain.js";

type Loop = InstructionOf<"loop">;
/** The controllers in scope of fixed points' own loops, for their extra passes to report to. */
type Controllers = Map<FixedPoint, Value>;

/** Outlines the outermost active loops that have one of these directives; returns whether there were any. */
export function outlineLoops(activity: Activity, kinds: readonly Directive["kind"][]): boolean {
  const { root } = activity;
  const outliner = new Outliner(activity, kinds.includes("checkpoint"));
  const seen = new Set<Fn>();
  let found = false;
  const visit = (fn: Fn): void => {
    if (seen.has(fn)) return;
    seen.add(fn);
    const rewrite = (block: Block, outer: Controllers): void => {
      const builder = new Builder();
      const controllers: Controllers = new Map(outer);
      for (const it of block.body) {
        builder.at = it.at;
        const directive =
          it.op === "loop" && it.directive && kinds.includes(it.directive.kind)
            ? it.directive
            : undefined;
        if (it.op === "loop" && directive && isActiveLoop(it, activity)) {
          outliner.outline(builder, fn, it, directive, controllers);
          found = true;
        } else if (directive?.kind === "final") skipLoop(builder, it);
        else {
          for (const nested of it.blocks) rewrite(nested, controllers);
          if (it.op === "call") visit(it.callee);
          builder.body.push(directive ? { ...it, op: "loop", directive: undefined } : it);
        }
      }
      block.body = builder.body;
    };
    rewrite(fn.block, new Map());
  };
  visit(root);
  return found;
}

class Outliner {
  private readonly changing: ChangingShapes;
  private readonly isUnsteady: boolean;

  /** A tangent that follows an adjoint must save its own twins too; a fixed point's own tangent must not. */
  constructor(
    private readonly activity: Activity,
    private readonly isMirrored: boolean,
  ) {
    this.changing = new ChangingShapes(activity);
    this.isUnsteady = anySideEffect(activity.root);
  }

  outline(
    builder: Builder,
    fn: Fn,
    loop: Loop,
    directive: Directive,
    controllers: Controllers,
  ): void {
    const changing = this.changing.of(loop);
    const changes = (type: Type): boolean =>
      [...reachableShapes(type)].some((shape) => changing.has(shape));
    // A fixed point watches the derivatives of what it only reads, too.
    const isWatched = (value: Value): boolean =>
      directive.kind === "final" && this.activity.twins.exist(value.type);
    const captured = [...capturedValues(loop)];
    if (directive.kind !== "converge") refuseIterators(loop, [...captured, ...loop.params]);
    const kept = captured.filter(
      (value) => mayBeNumber(value.type) || changes(value.type) || isWatched(value),
    );
    const passed = captured.filter((value) => !kept.includes(value));
    const fields = [...loop.params, ...kept];
    const keys = uniqueKeys(fields);
    const type = typeOfShape(
      newShape({
        kind: "record",
        slots: new Map(keys.map((key, k) => [key, { type: fields[k].type }])),
      }),
    );
    const state = builder.value(
      { op: "record", keys },
      [...loop.args, ...kept],
      type,
      derivedName("state"),
    );

    const [test] = loop.blocks;
    const start = new Cloner(new Map(loop.params.map((param, k) => [param, loop.args[k]])));
    const firstTest = start.block(test);
    const counting = new Counting(fn);
    const makeController = (): Value =>
      newController(this.activity, builder, loop, directive, counting, start);
    if (directive.kind === "converge") controllers.set(directive.loop, makeController());
    const run = builder.block(() => {
      const controller =
        directive.kind === "converge" ? controllers.get(directive.loop)! : makeController();
      if (directive.kind !== "converge")
        runtimeCode(builder, "#.hold(#)", [controller, state], { isMirrored: this.isMirrored });
      for (const value of directive.kind === "converge" ? [] : kept)
        for (const part of constantParts(builder, value, changes))
          runtimeCode(builder, "#.spare(#)", [controller, part], { isMirrored: this.isMirrored });
      const step = makeStep(fn.name, loop, type, keys, kept, passed);
      const calls = this.passesOf(step, directive, controller).map(([callee, ...leading]) =>
        builder.block(
          () => (
            builder.value({ op: "call", callee }, [...leading, state, ...passed], BOOLEAN),
            []
          ),
        ),
      );
      const watched =
        directive.kind === "final"
          ? [
              controllers.get(directive.loop) ?? VOID,
              ...keys.filter((key) => isNamedIn(directive, key)).map(constant),
            ]
          : [];
      builder.add({ op: "region", directive }, [controller, state, ...watched], [], calls);
      return [];
    });
    builder.body.push(...firstTest.body);
    if (isConstant(firstTest.yields[0], true)) builder.body.push(...run.body);
    else builder.choose(firstTest.yields[0], run, { body: [], yields: [] });
    loop.results.forEach((result, k) =>
      builder.add({ op: "load" }, [state, constant(keys[k])], [result]),
    );
  }

  /** The function for each of the region's blocks, with the operands that lead its call. */
  private passesOf(step: Fn, directive: Directive, controller: Value): [Fn, ...Operand[]][] {
    const plain = (from: Fn): Fn =>
      Object.assign(removeDirectives(cloneProgram(from)), {
        name: from.name.replace(/Step$/, "Advance"),
      });
    if (directive.kind === "converge") return [[plain(step)]];
    if (directive.kind !== "checkpoint") {
      const pass = cloneProgram(step);
      dropEffects(pass, "a `@fixedPoint` loop is differentiated through extra passes", true);
      return [[pass]];
    }
    if (!this.isUnsteady || !needsJournal(step)) return [[plain(step)], [step]];
    if (
      recursiveFunctions(step).size > 0 &&
      functionsFrom(step).some((fn) =>
        contains(fn.block, (it) => it.op === "loop" && it.directive === directive),
      )
    )
      refuse(
        step.block.body[0].at,
        "a recursive checkpoint cannot hold side effects",
        "Move the side effects out of the recursion.",
      );
    const recorded = cloneProgram(step);
    const journal = newValue(controller.type, derivedName("journal"));
    journalEffects(recorded, {
      journal,
      why: "a checkpoint runs its code again",
      isUnsteady: true,
      within: this.activity.root,
    });
    threadFromRoot(recorded, journal);
    recorded.params.unshift(journal);
    return [
      [plain(recorded), controller],
      [recorded, controller],
    ];
  }
}

/** `value` if it never changes, or else those of its fields that never do. */
function constantParts(
  builder: Builder,
  value: Value,
  changes: (type: Type) => boolean,
): Operand[] {
  const [shape, ...others] = value.type.shapes;
  if (!shape || !isContainer(shape)) return [];
  if (!changes(value.type)) return [value];
  if (others.length > 0 || shape.kind !== "record" || mayBe(value.type, ~Primitive.missing))
    return [];
  return [...shape.slots].flatMap(([key, { type }]) =>
    type.shapes.some(isContainer) && !changes(type) ? [builder.load(value, key)] : [],
  );
}

/** An iterator's position cannot be saved. */
function refuseIterators(loop: Loop, outside: readonly Value[]): void {
  const shapes = reachableShapes({
    primitives: 0,
    shapes: outside.flatMap((value) => value.type.shapes),
  });
  const advances = (it: Instruction): boolean =>
    it.op === "foreign" &&
    it.effect === "reshapes" &&
    it.args[0].type.shapes.some((shape) => shape.kind === "opaque" && shapes.has(shape));
  if (containsDeeply([loop], advances))
    refuse(
      loop.at,
      "the passes of a loop over a Map, a Set or an iterator cannot be run again",
      "Collect the items into an array first.",
    );
}

function needsJournal(step: Fn): boolean {
  return functionsFrom(step).some((fn) =>
    contains(fn.block, (it) => it.op === "foreign" || (it.op === "global" && !it.constant)),
  );
}

function uniqueKeys(fields: readonly Value[]): string[] {
  const keys: string[] = [];
  for (const { name } of fields) {
    let key = name?.text ?? "value";
    while (keys.includes(key)) key += "_";
    keys.push(key);
  }
  return keys;
}

/** One pass and the test for the next; it returns whether there is one. */
function makeStep(
  owner: string,
  loop: Loop,
  type: Type,
  keys: readonly string[],
  kept: readonly Value[],
  passed: readonly Value[],
): Fn {
  const [test, body] = loop.blocks;
  const state = newValue(type, derivedName("state"));
  const builder = new Builder();
  builder.at = loop.at;
  const cloner = new Cloner();
  const block = builder.block(() => {
    [...loop.params, ...kept].forEach((value, k) =>
      builder.add({ op: "load" }, [state, constant(keys[k])], [cloner.define(value)]),
    );
    const pass = cloner.block(body);
    for (const it of pass.body) builder.body.push(it);
    loop.params.forEach((param, k) => {
      builder.store(state, keys[k], pass.yields[k]);
      cloner.copies.set(param, pass.yields[k]);
    });
    const stop = pass.yields.at(-1)!;
    return isConstant(stop, true)
      ? [FALSE]
      : builder.choose(stop, { body: [], yields: [FALSE] }, cloner.block(test));
  });
  return outline(`${owner}Step`, block, [state], passed);
}
