// ADIFOR's hybrid mode. With several directions, a statement's partial derivatives are computed
// once, in reverse over its right-hand side, and then applied to each direction.
//
//   y = sin(a * b)   →   c = cos(a * b); p = c * b; q = c * a; dyₖ = p * daₖ + q * dbₖ
import type { Activity } from "../../src/analysis/activity.js";
import { Builder } from "../../src/ir/builder.js";
import { numberOf, ONE } from "../../src/ir/ir.js";
import type { Block, Fn, InstructionOf, Operand } from "../../src/ir/ir.js";
import { countUses } from "../../src/ir/walk.js";
import { letsZeroWin, partial } from "../derive/rules.js";
import type { Partial } from "../derive/rules.js";
import { add, scale } from "../derive/terms.js";
import type { Term } from "../derive/terms.js";

type Compute = InstructionOf<"compute">;

export interface Slope {
  readonly operand: Operand;
  readonly partial: Partial;
  readonly isGuarded: boolean;
}

/** A longer statement is cut into pieces, which keeps the recursion over it shallow. */
const MAX_DEPTH = 32;

/** The active results whose only use is as an operand of more arithmetic in their block. */
export function findInterior(fn: Fn, activity: Activity): Map<Operand, Compute> {
  const uses = countUses(fn.block);
  const interior = new Map<Operand, Compute>();
  /** Whether a partial's factors must meet the tangent one by one, to stay in range. */
  const hasWidePartial = ({ operator, args, results }: Compute): boolean =>
    args.some(
      (arg, k) =>
        activity.isActive(arg) &&
        (partial(new Builder(), operator, args, results[0], k)?.factors.length ?? 0) > 1,
    );
  const visit = (block: Block): void => {
    const made = new Map<Operand, { it: Compute; depth: number }>();
    for (const it of block.body) {
      it.blocks.forEach(visit);
      if (it.op !== "compute" || it.operator === "select" || !activity.isActive(it.results[0]))
        continue;
      if (activity.twins.exist(it.results[0].type) || hasWidePartial(it)) continue;
      const inner = it.args.flatMap((arg) => made.get(arg) ?? []);
      for (const part of inner) interior.set(part.it.results[0], part.it);
      const depth = 1 + Math.max(0, ...inner.map((part) => part.depth));
      if (!it.results[0].name && uses.get(it.results[0]) === 1 && depth < MAX_DEPTH)
        made.set(it.results[0], { it, depth });
    }
  };
  visit(fn.block);
  return interior;
}

/** The partials of `root`'s result with respect to the operands of its statement that are `wanted`. */
export function statementSlopes(
  builder: Builder,
  root: Compute,
  interior: ReadonlyMap<Operand, Compute>,
  isWanted: (operand: Operand) => boolean,
): Slope[] {
  const matters = (operand: Operand): boolean =>
    interior.get(operand)?.args.some(matters) ?? isWanted(operand);
  const direct = ({ operator, args, results }: Compute): Slope[] =>
    args.flatMap((operand, k) => {
      const found = matters(operand) && partial(builder, operator, args, results[0], k);
      if (!found) return [];
      return [
        {
          operand,
          partial: found,
          isGuarded: letsZeroWin(operator, args) && !found.factors.every(numberOf),
        },
      ];
    });
  if (!root.args.some((arg) => interior.has(arg))) return direct(root);

  const sums = new Map<Operand, { term: Term; isGuarded: boolean }>();
  const descend = (it: Compute, weight: Term, isUnderGuard: boolean): void => {
    for (const { operand, partial: slope, isGuarded: guards } of direct(it)) {
      const isGuarded = guards || isUnderGuard;
      const term = scale(builder, weight, slope, isGuarded);
      const inner = interior.get(operand);
      const earlier = sums.get(operand);
      if (inner) descend(inner, term, isGuarded);
      else
        sums.set(operand, {
          term: add(builder, earlier?.term, term),
          isGuarded: isGuarded || earlier?.isGuarded === true,
        });
    }
  };
  descend(root, { size: ONE, minus: false }, false);
  return [...sums].map(([operand, { term, isGuarded }]) => ({
    operand,
    partial: { factors: term.size === ONE ? [] : [term.size], minus: term.minus },
    isGuarded,
  }));
}
