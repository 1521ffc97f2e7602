// Reverse mode: a forward sweep, then a reverse sweep, with the tape in between.
import type { Activity } from "../../src/analysis/activity.js";
import { findDecisive } from "../../src/analysis/decisive.js";
import { Effects } from "../../src/analysis/effects.js";
import { findSums } from "../../src/analysis/independent-passes.js";
import type { Sums } from "../../src/analysis/independent-passes.js";
import { findOverwrittenReads } from "../../src/analysis/overwritten.js";
import { findRestoredStores } from "../../src/analysis/restored.js";
import { Builder } from "../../src/ir/builder.js";
import { derivedName, newValue } from "../../src/ir/ir.js";
import type { Fn, Instruction, Operand, Value } from "../../src/ir/ir.js";
import { callRuntime } from "../../src/ir/runtime-calls.js";
import { TAPE } from "../../src/ir/types.js";
import { substitute } from "../../src/ir/walk.js";
import type { Shadows } from "../derive/shadows.js";
import { termOf } from "../derive/terms.js";
import { threadFromRoot } from "../derive/thread.js";
import { settleCurvatures } from "../kinks/curvature.js";
import { removeDeadCode } from "../optimise/remove-dead-code.js";
import { isTuning } from "../optimise/tuning.js";
import { ForwardSweep } from "./forward.js";
import { fuseSums } from "./fuse-sums.js";
import { recordValues } from "./record.js";
import { dissolveRegions } from "./regions.js";
import { ReverseSweep } from "./reverse.js";
import type { Reversal } from "./reverse.js";

/** Emits one reverse sweep from the weight of a numeric result, and gives each parameter's adjoint. */
export type Sweep = (weight: Operand | undefined) => (param: Value) => Operand;

/** How weights come in and adjoints go out. */
export interface Boundary {
  /** Whether `leave` emits a loop that sweeps more than once. */
  readonly isRepeatable: boolean;
  /** Emits what comes before the forward sweep, which defines the twins of the root's parameters. */
  enter(shadows: Shadows): void;
  /** Emits the weight of a numeric result, if it is known before the forward sweep. */
  weigh?(builder: Builder): Operand;
  /** Emits what comes after it, calling `sweep` once. */
  leave(shadows: Shadows, sweep: Sweep, tape: Value): void;
}

export function addAdjoints(activity: Activity, boundary: Boundary): void {
  const { root } = activity;
  const hasOneOutput =
    !activity.written.some((k) => activity.shadowed.includes(k)) && !boundary.isRepeatable;
  const decisive = isTuning() && hasOneOutput ? findDecisive(root) : new Set<Operand>();
  const sums: Sums = isTuning() && boundary.weigh ? findSums(activity) : new Map();
  const isFused = (it: Instruction): boolean => sums.has(it);
  const restored =
    isTuning() && !boundary.isRepeatable
      ? findRestoredStores(activity, isFused)
      : new Set<Instruction>();
  const forward = new ForwardSweep(activity, restored);
  forward.run("Forward");
  const effects = new Effects(root);
  const reversal: Reversal = {
    forward,
    effects,
    tape: newValue(TAPE, derivedName("tape")),
    overwritten: findOverwrittenReads(
      root,
      isFused,
      new Set([...restored].flatMap((it) => effects.writes(it))),
    ),
    decisive,
    isRepeatable: boundary.isRepeatable || forward.repeats.reverse,
    forwardBlocks: new Map(),
    forwardCalls: new Map(),
    counters: new Map(),
    fused: new Map(),
    joint: new Set(),
    emitted: new Set(),
    backwardFunctions: new Map(),
  };

  const { builder } = forward;
  const { body } = root.block;
  const { tape } = reversal;
  const reverse = new ReverseSweep(reversal, root, builder);
  builder.at = undefined;
  const before = builder.block(
    () => (boundary.enter(forward), sums.size > 0 ? [boundary.weigh!(builder)] : []),
  );
  const [early] = before.yields;
  if (early) fuseSums(reverse, body, sums, early);
  const sweep: Sweep = (weight) => {
    if (weight) reverse.contribute(root.block.yields[0], termOf(early ?? weight));
    reverse.undo(body);
    builder.at = undefined;
    return (param) => reverse.total(param);
  };
  const after = builder.block(() => (boundary.leave(forward, sweep, tape), []));
  root.block.body = [...before.body, ...body, ...after.body];

  dissolveRegions(root);
  settleCurvatures(root);
  removeDeadCode(root, true);
  recordValues(root, reversal);
  openTape(root, tape, before.body.filter((it) => root.block.body.includes(it)).length);
}

function openTape(root: Fn, placeholder: Value, position: number): void {
  if (!threadFromRoot(root, placeholder)) return;
  const builder = new Builder();
  const tape = Object.assign(callRuntime(builder, "openTape", [], { result: TAPE }), {
    name: placeholder.name,
  });
  callRuntime(builder, "closeTape", [tape]);
  substitute(root.block, new Map([[placeholder, tape]]));
  root.block.body.splice(position, 0, builder.body[0]);
  root.block.body.push(builder.body[1]);
}
