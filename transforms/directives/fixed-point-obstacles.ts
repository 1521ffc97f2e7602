// A fixed point's derivative comes from one pass at the solution, so that pass must be the whole story.
import type { Activity } from "../../src/analysis/activity.js";
import { Effects } from "../../src/analysis/effects.js";
import type { Region } from "../../src/analysis/effects.js";
import { WRITES } from "../../src/analysis/flow.js";
import type { Diagnostic } from "../../src/diagnostics.js";
import type { FixedPoint } from "../../src/ir/directed.js";
import type { Block, Fn, Instruction, Operand } from "../../src/ir/ir.js";
import { mayBeNumber } from "../../src/ir/types.js";
import { definitions, functionsFrom, walk } from "../../src/ir/walk.js";

export function findFixedPointObstacles(activity: Activity): Diagnostic[] {
  const found: Diagnostic[] = [];
  let checker: PassChecker | undefined;
  for (const fn of functionsFrom(activity.root))
    walk(fn.block, (it, block) => {
      if (it.op !== "loop" || it.directive?.kind !== "settle") return;
      const { loop } = it.directive;
      const converge = block.body.find(
        (other) =>
          other.op === "loop" &&
          other.directive?.kind === "converge" &&
          other.directive.loop === loop,
      )!;
      const problem = (checker ??= new PassChecker(activity)).check(converge, it, loop);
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

class PassChecker {
  private readonly effects: Effects;
  private readonly definitions = new Map<Operand, Instruction>();

  constructor(private readonly activity: Activity) {
    this.effects = new Effects(activity.root);
    for (const fn of functionsFrom(activity.root))
      definitions(fn.block).forEach((it, value) => this.definitions.set(value, it));
  }

  check(
    converge: Instruction,
    settle: Instruction,
    loop: FixedPoint,
  ): [string, string] | undefined {
    const { activity, effects } = this;
    const [, pass] = settle.blocks;
    for (const [k, param] of settle.params.entries()) {
      const name = `\`${loop.named.get(k) ?? param.name?.text}\``;
      if (!activity.carries(settle.results[k])) continue;
      const isReassigned = converge.blocks[1].yields[k] !== converge.params[k];
      const isKept = this.mayKeep(pass.yields[k], param);
      const regions = new Set(effects.regionsBelow(param));
      if (
        isKept &&
        (isReassigned || loop.named.has(k)) &&
        (mayBeNumber(param.type) || !this.mustWrite(pass, regions, new Set()))
      )
        return [
          `at the solution, a pass of this \`@fixedPoint\` loop may leave ${name} as it is, which says nothing about its derivative`,
          "Update it on every pass and leave the loop with `break`; do anything else after the loop.",
        ];
      if (
        !loop.named.has(k) &&
        activity.isActive(param) &&
        this.dependsOn(
          pass.yields[k],
          (value) => value === param,
          new Set([...loop.named.keys()].map((at) => pass.yields[at])),
        )
      )
        return [
          `${name} builds on its earlier values in this \`@fixedPoint\` loop, so it may depend on the whole history`,
          "If the loop converges in it too, name it in the tag.",
        ];
    }
    const settled = effects.writtenIn(pass);
    let missed: Instruction | undefined;
    walk(converge.blocks[1], (it) => {
      if (
        WRITES.has(it.op) &&
        activity.twins.exist(it.args[0].type) &&
        it.args[0].kind === "value" &&
        !this.isDefinedIn(it.args[0], converge)
      )
        missed ??= effects.writes(it).some((region) => settled.has(region)) ? undefined : it;
    });
    return (
      missed && [
        "this `@fixedPoint` loop writes derivative-carrying numbers only as it leaves",
        "Write them after the loop.",
      ]
    );
  }

  private isDefinedIn(value: Operand, loop: Instruction): boolean {
    return definitions(loop.blocks[1]).has(value);
  }

  private dependsOn(
    value: Operand,
    isSource: (value: Operand) => boolean,
    seen: Set<Operand>,
  ): boolean {
    if (isSource(value)) return true;
    const it = this.definitions.get(value);
    if (!it || seen.has(value) || (it.op === "loop" && it.directive)) return false;
    seen.add(value);
    const k = it.results.findIndex((result) => result === value);
    const inputs =
      it.op === "if"
        ? it.blocks.map((arm) => arm.yields[k])
        : it.op === "loop"
          ? [
              it.args[
                Math.max(
                  k,
                  it.params.findIndex((param) => param === value),
                )
              ],
            ]
          : it.op === "compute"
            ? it.args
            : [];
    return inputs.some((input) => this.dependsOn(input, isSource, seen));
  }

  /** Whether a test could be one for convergence, unlike a test of an index or a mask. */
  private testsState(condition: Operand, seen = new Set<Operand>()): boolean {
    if (this.activity.varied.has(condition)) return true;
    const it = this.definitions.get(condition);
    if (condition.kind !== "value" || seen.has(condition)) return false;
    seen.add(condition);
    if (!it || it.op === "call") return condition.type.primitives === 2;
    const inputs =
      it.op === "load" ? [] : [...it.args, ...it.blocks.flatMap((block) => block.yields)];
    return inputs.some((input) => this.testsState(input, seen));
  }

  private mayKeep(value: Operand, param: Operand): boolean {
    const it = this.definitions.get(value);
    if (value === param || it?.op !== "if") return value === param;
    const keeps = it.blocks.map((arm) =>
      this.mayKeep(arm.yields[it.results.findIndex((result) => result === value)], param),
    );
    return this.testsState(it.args[0]) ? keeps.includes(true) : !keeps.includes(false);
  }

  private mustWrite(block: Block, regions: ReadonlySet<Region>, entered: Set<Fn>): boolean {
    return block.body.some((it) => {
      if (it.op === "call")
        return (
          !entered.has(it.callee) &&
          this.mustWrite(it.callee.block, regions, new Set(entered).add(it.callee))
        );
      const writes = it.blocks.map((nested) => this.mustWrite(nested, regions, entered));
      if (it.op === "if" && this.testsState(it.args[0])) return !writes.includes(false);
      return writes.includes(true) || this.effects.writes(it).some((region) => regions.has(region));
    });
  }
}
