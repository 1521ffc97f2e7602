// A root has no derivative at 0, but its square has. The square gets those of what is under the root.
//
//   r = sqrt(s); e = 0.5 * r * r   →   e = withSlope(0.5 * r * r, 0.5 * s)
import type { Activity } from "../../src/analysis/activity.js";
import { TRUE } from "../../src/ir/ir.js";
import type { Fn, Instruction, Operand } from "../../src/ir/ir.js";
import { functionsFrom, walk } from "../../src/ir/walk.js";
import { carrySquares } from "./carry-squares.js";
import { findEvenFunctions } from "./even-functions.js";
import { attachModels, computes } from "./models.js";
import type { Model } from "./models.js";
import { factorsOf, replaceFactors } from "./products.js";
import { cancelAll, Roots } from "./roots.js";

/** Returns whether it changed anything. */
export function cancelRoots(root: Fn, activity: () => Activity): boolean {
  const carried = carrySquares(root, activity);
  let changed = carried.size > 0;
  for (const fn of functionsFrom(root)) {
    const roots = new Roots(fn, carried);
    const models = new Map<Instruction, Model>();
    walk(fn.block, (it) => {
      const model = computes(it, "*", "**", "Math.pow")
        ? productModel(roots, it)
        : computes(it, "Math.hypot") && normModel(roots, it);
      if (model && activity().isActive(it.results[0])) models.set(it, model);
    });
    const isRoot = (value: Operand): boolean =>
      carried.has(value) || (roots.rootAt(value)?.degree === 2 && activity().varied.has(value));
    for (const { it, root, modelFor } of findEvenFunctions(fn, isRoot, (it) => models.has(it)))
      if (activity().isActive(it.results[0])) models.set(it, modelFor(roots.squareOf(root)!));
    attachModels(fn, models);
    changed ||= models.size > 0;
  }
  return changed;
}

function productModel(roots: Roots, product: Instruction): Model | undefined {
  const [result] = product.results;
  const { definitions } = roots;
  const cancelling = roots.rootsAmong(factorsOf(result, definitions), 1);
  if (cancelling.length === 0) return undefined;
  // The products that this one is part of take over its model, and do not look into it.
  definitions.delete(result);
  const opened = { get: (it: Operand) => (it === result ? product : definitions.get(it)) };
  return (builder) =>
    cancelAll(builder, cancelling, (others) => replaceFactors(builder, result, others, opened));
}

/** `hypot` squares its operands. In units of the result, no square leaves the range. */
function normModel(roots: Roots, { args, results: [result] }: Instruction): Model | undefined {
  const inner = args.filter((arg) => roots.squareOf(arg));
  if (inner.length === 0) return undefined;
  return (builder, value) => {
    const isAtZero = inner
      .map((arg): Operand => builder.compute("===", arg, 0))
      .reduce((a, b) => builder.compute("select", a, TRUE, b));
    const fixed = builder.compute("stopGradient", value);
    const unit = builder.compute("select", builder.compute("===", value, 0), 1, fixed);
    const sum = roots
      .rootAt(result)!
      .cancel(builder, (item) => builder.compute("**", builder.compute("/", item, unit), 2));
    const model = builder.compute("*", unit, builder.compute("Math.sqrt", sum));
    return builder.compute("select", isAtZero, model, value);
  };
}
