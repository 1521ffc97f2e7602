// A root has no derivative at 0, but its square has. The square gets those of what is under the root.
//
//   r = sqrt(s); e = 0.5 * r * r   →   e = withSlope(0.5 * r * r, 0.5 * s)
import type { Activity } from "../../src/analysis/activity.js";
import { TRUE } from "../../src/ir/ir.js";
import type { Fn, Instruction, Operand } from "../../src/ir/ir.js";
import { functionsFrom, walk } from "../../src/ir/walk.js";
import { carrySquares } from "./carry-squares.js";
import { attachModels, computes } from "./models.js";
import type { Compute, Model } from "./models.js";
import { factorsOf, replaceFactor } from "./products.js";
import { Roots } from "./roots.js";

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
        : computes(it, "Math.cos", "Math.cosh")
          ? evenModel(roots, it)
          : computes(it, "Math.hypot") && normModel(roots, it);
      if (model && activity().isActive(it.results[0])) models.set(it, model);
    });
    attachModels(fn, models);
    changed ||= models.size > 0;
  }
  return changed;
}

function productModel(roots: Roots, product: Instruction): Model | undefined {
  const [result] = product.results;
  const { definitions } = roots;
  const factors = factorsOf(result, definitions);
  for (const factor of new Set(factors)) {
    const root = roots.rootAt(factor);
    if (root?.degree !== factors.filter((other) => other === factor).length) continue;
    // The products that this one is part of take over its model, and do not look into it.
    definitions.delete(result);
    const opened = { get: (it: Operand) => (it === result ? product : definitions.get(it)) };
    return (builder) =>
      root.cancel(builder, (other) => replaceFactor(builder, result, factor, other, opened));
  }
  return undefined;
}

/** An even function is one of the square. At 0, two terms of its series give every order up to the fifth. */
function evenModel(roots: Roots, { operator, args: [root] }: Compute): Model | undefined {
  const squareOf = roots.squareOf(root);
  if (!squareOf) return undefined;
  return (builder, value) => {
    const square = squareOf(builder);
    const factor = builder.compute(
      "+",
      operator === "Math.cos" ? -0.5 : 0.5,
      builder.compute("/", square, 24),
    );
    const series = builder.compute("*", factor, square);
    return builder.compute("select", builder.compute("===", root, 0), series, value);
  };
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
