// A fixed point's derivative comes from one pass at the solution, so that pass must be the whole story.
import type { Activity } from "../../src/analysis/activity.js";
import { Effects } from "../../src/analysis/effects.js";
import { MAKES, WRITES } from "../../src/analysis/flow.js";
import type { Diagnostic } from "../../src/diagnostics.js";
import type { FixedPoint } from "../../src/ir/directed.js";
import type { Block, Instruction, Operand } from "../../src/ir/ir.js";
import { mayBeNumber } from "../../src/ir/types.js";
import type { Shape } from "../../src/ir/types.js";
import { contains, definitions, functionsFrom, walk, walkDeeply } from "../../src/ir/walk.js";
import { PassPaths } from "./skipped-updates.js";

export function findFixedPointObstacles(activity: Activity): Diagnostic[] {
  const found: Diagnostic[] = [];
  let effects: Effects | undefined;
  for (const fn of functionsFrom(activity.root))
    walk(fn.block, (it, block) => {
      if (it.op !== "loop" || it.directive?.kind !== "final") return;
      const { loop } = it.directive;
      const converge = block.body.find(
        (other) =>
          other.op === "loop" &&
          other.directive?.kind === "converge" &&
          other.directive.loop === loop,
      )!;
      const problem = problemOf(
        activity,
        (effects ??= new Effects(activity.root)),
        converge,
        it,
        loop,
      );
      if (problem)
        found.push({
          category: "unsupported",
          message: problem[0],
          hint: problem[1],
          at: it.at && { ...it.at, end: it.at.start + 1 },
          calls: fn.calls,
        });
    });
  return found;
}

function problemOf(
  activity: Activity,
  effects: Effects,
  converge: Instruction,
  finalPass: Instruction,
  loop: FixedPoint,
): [message: string, hint: string] | undefined {
  const [, pass] = finalPass.blocks;
  const isReassigned = (k: number): boolean => converge.blocks[1].yields[k] !== converge.params[k];
  const carried = finalPass.params.filter((_, k) => isReassigned(k));
  // What is not named may be refreshed every so many passes, as a preconditioner is.
  const uncounted = carried.filter((it) => activity.varied.has(it) || !mayBeNumber(it.type));
  const [ofNamed, ofOthers] = [carried, uncounted].map(
    (changing) => new PassPaths(activity, effects, pass, changing),
  );
  const updates = [...loop.named.keys()].map((k) => pass.yields[k]);
  for (const [k, param] of finalPass.params.entries()) {
    if (!activity.carries(finalPass.results[k])) continue;
    const isNamed = loop.named.has(k);
    const paths = isNamed ? ofNamed : ofOthers;
    const name = `\`${loop.named.get(k) ?? param.name?.text}\``;
    const isOld = (value: Operand): boolean => value === param;
    const regions = new Set(effects.regionsBelow(param));
    const isKept =
      paths.keeps(pass.yields[k], isOld) !== "never" &&
      (mayBeNumber(param.type) || !paths.mustWrite(regions));
    if (isNamed ? isKept || paths.mayWriteBack(regions) : isKept && isReassigned(k))
      return [
        `at the solution, a pass of this \`@fixedPoint\` loop may leave ${name} as it is, which says nothing about its derivative`,
        "Update it on every pass and leave the loop with `break`; do anything else after the loop.",
      ];
    if (isNamed && paths.writesByTurns(regions))
      return [
        `the passes of this \`@fixedPoint\` loop take turns in writing ${name}, so one of them says too little about its derivative`,
        "Make a whole round of them one pass, with a loop inside this one.",
      ];
    if (!isNamed && activity.isActive(param) && paths.buildsOn(pass.yields[k], param, updates))
      return [
        `${name} builds on its earlier values in this \`@fixedPoint\` loop, so it may depend on the whole history`,
        "If the loop converges in it too, name it in the tag.",
      ];
  }
  if (lengthensList(activity, pass))
    return [
      "each pass of this `@fixedPoint` loop adds to a list that carries derivatives, which so holds the whole history",
      "Use `@checkpoint` instead, or add `stopGradient(…)` of the numbers.",
    ];
  const updated = effects.writtenIn(pass);
  const own = definitions(converge.blocks[1]);
  const isMissed = (it: Instruction): boolean =>
    WRITES.has(it.op) &&
    activity.twins.exist(it.args[0].type) &&
    it.args[0].kind === "value" &&
    !own.has(it.args[0]) &&
    !effects.writes(it).some((region) => updated.has(region));
  if (!contains(converge.blocks[1], isMissed)) return undefined;
  return [
    "this `@fixedPoint` loop writes derivative-carrying numbers only as it leaves",
    "Write them after the loop.",
  ];
}

/** Whether the pass appends to a list with a twin that it neither makes nor shortens. */
function lengthensList({ twins }: Activity, pass: Block): boolean {
  const [lengthened, renewed] = [new Set<Shape>(), new Set<Shape>()];
  const note = (shapes: Set<Shape>, { type }: Operand): void =>
    type.shapes.forEach((shape) => shapes.add(shape));
  walkDeeply(pass.body, ({ op, args: [list], results: [made] }) => {
    if (op === "append" && twins.exist(list.type)) note(lengthened, list);
    if (op === "resize" || op === "removeLast") note(renewed, list);
    if (MAKES.has(op)) note(renewed, made);
  });
  return [...lengthened].some((shape) => !renewed.has(shape));
}
