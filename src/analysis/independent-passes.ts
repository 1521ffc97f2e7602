// Finds the loops that sum independent terms, where the sum's weight is known before the loop.
// Each pass of such a loop can be reversed as soon as it has run.
import type { Block, Fn, Instruction, Operand } from "../ir/ir.js";
import { reachableShapes } from "../ir/types.js";
import type { Shape } from "../ir/types.js";
import { capturedValues, definitions, functionsFrom, walk } from "../ir/walk.js";
import type { Activity } from "./activity.js";
import { Effects } from "./effects.js";
import type { Region } from "./effects.js";
import { WRITES } from "./flow.js";
import { isAccumulator, traceLinear } from "./linear-flow.js";
import type { Scaling } from "./linear-flow.js";
import { isScratch } from "./scratch.js";

/** The weight of the function's result, or that of an enclosing sum, scaled. */
export interface Weight {
  readonly of: { readonly loop: Instruction; readonly position: number } | undefined;
  readonly scalings: readonly Scaling[];
}

/** Per loop, outer ones first, the weight of each active carried value by position. */
export type Sums = Map<Instruction, Map<number, Weight>>;

/** What comes after a loop, up to where the reverse sweep turns. */
interface Rest {
  readonly code: readonly Instruction[];
  weightOfYield(position: number): Weight | undefined;
}

/** More loops than this in one block are not worth the time it takes to look past each. */
const MAX_LOOPS = 200;

const deeply = (code: readonly Instruction[], visit: (it: Instruction) => void): void => {
  for (const fn of functionsFrom({ name: "", params: [], block: { body: [...code], yields: [] } }))
    walk(fn.block, visit);
};

export function findSums(activity: Activity): Sums {
  const { root, twins } = activity;
  const effects = new Effects(root);
  const defined = definitions(root.block);
  const sums: Sums = new Map();

  const isIndependent = (loop: Instruction, later: readonly Instruction[]): boolean => {
    const outside = reachableShapes({
      primitives: 0,
      shapes: [...capturedValues(loop)].flatMap((value) => value.type.shapes),
    });
    const matters = (shape: Shape): boolean =>
      outside.has(shape) && twins.exist({ primitives: 0, shapes: [shape] });
    const [written, read] = [new Set<Shape>(), new Set<Region>()];
    let isPlain = !loop.params.some((param) => twins.exist(param.type));
    deeply([loop], (it) => {
      isPlain &&= it.op !== "region" && !(it.op === "loop" && it.directive);
      if (WRITES.has(it.op))
        for (const shape of it.args[0].type.shapes.filter(matters)) written.add(shape);
      if (it.args.some((arg) => twins.exist(arg.type)))
        for (const region of effects.reads(it)) read.add(region);
    });
    const scratch = new Set([...written].flatMap((shape) => effects.regionsAt(shape, undefined)));
    // A later write would take, as its own, adjoints that the passes have already left there.
    deeply(later, (it) => {
      isPlain &&= !effects.reads(it).some((region) => scratch.has(region));
      if (it.args.some((arg) => twins.exist(arg.type)))
        isPlain &&= !effects.writes(it).some((region) => read.has(region) && !scratch.has(region));
    });
    return (
      isPlain &&
      [...written].every((shape) => {
        const made = [...capturedValues(loop)]
          .map((value) => defined.get(value))
          .find((it) => it?.op === "allocate" && it.results[0].type.shapes[0] === shape);
        return (
          made &&
          !effects.exposed.has(shape) &&
          isMadeOnce(root, shape) &&
          isScratch(effects, root, made, loop.blocks[1])
        );
      })
    );
  };

  const visit = (block: Block, rest: Rest): void => {
    const weightAfter = (start: number, value: Operand): Weight | undefined => {
      const flow = traceLinear(activity, block, start, value);
      const outer = flow && rest.weightOfYield(flow.position);
      return outer && { of: outer.of, scalings: [...outer.scalings, ...flow.scalings] };
    };
    if (block.body.filter((it) => it.blocks.length > 0).length > MAX_LOOPS) return;
    block.body.forEach((it, k) => {
      if (it.op !== "if" && it.op !== "loop") return;
      const code = [...block.body.slice(k + 1), ...rest.code];
      if (it.op === "if")
        return it.blocks.forEach((arm) =>
          visit(arm, {
            code,
            weightOfYield: (position) => weightAfter(k + 1, it.results[position]),
          }),
        );
      const pending = definitions({ body: [it, ...code], yields: [] });
      const isKnown = (operand: Operand, depth: number): boolean => {
        const from = pending.get(operand);
        const isPure =
          from?.op === "compute" ||
          (from?.op === "length" &&
            !effects.reads(from).some((region) => effects.writtenAnywhere.has(region)));
        return !from || (depth < 8 && isPure && from.args.every((arg) => isKnown(arg, depth + 1)));
      };
      const weights = new Map<number, Weight>();
      for (const [position, param] of it.params.entries()) {
        if (!activity.isActive(param)) continue;
        const weight =
          isAccumulator(activity, it, position) && weightAfter(k + 1, it.results[position]);
        if (
          !weight ||
          !weight.scalings.every((scaling) => !("by" in scaling) || isKnown(scaling.by, 0))
        )
          return;
        weights.set(position, weight);
      }
      if (weights.size === 0 || !isIndependent(it, code)) return;
      sums.set(it, weights);
      visit(it.blocks[1], {
        code: [],
        weightOfYield: (position) =>
          weights.has(position) ? { of: { loop: it, position }, scalings: [] } : undefined,
      });
    });
  };
  visit(root.block, { code: [], weightOfYield: () => ({ of: undefined, scalings: [] }) });
  return sums;
}

function isMadeOnce(root: Fn, shape: Shape): boolean {
  let count = 0;
  deeply(
    root.block.body,
    (it) => void (count += Number(it.op === "allocate" && it.results[0].type.shapes[0] === shape)),
  );
  return count === 1;
}
