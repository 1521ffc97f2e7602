// At a tie a comparison takes one side, so the kinks on the same quantity that meet it must take that
// side too. `Math.sign` takes none, and is given that of the kink which it multiplies.
//
//   e = exp(-abs(x)); x >= 0 ? 1 / (1 + e) : e / (1 + e)   →   abs(x) has the slope x >= 0 ? 1 : -1
import { cofactors } from "../../src/analysis/quantities.js";
import { constant, FALSE } from "../../src/ir/ir.js";
import type { Fn, Operand } from "../../src/ir/ir.js";
import { walk } from "../../src/ir/walk.js";
import { alignBranches } from "./align-branches.js";
import { Influence } from "./influence.js";
import { attachModels, computes } from "./models.js";
import type { Compute, IsActive, Model } from "./models.js";
import { factorsOf, replaceFactors } from "./products.js";
import { groupKinks, indexByQuantity, KINKS, onSide, sidedKink, Switches } from "./sides.js";
import type { Side, Switch } from "./sides.js";

/** Returns whether it changed anything. */
export function followBranches(fn: Fn, isActive: IsActive): boolean {
  const switches = new Switches(fn);
  const kinks = switches.of(KINKS);
  const comparisons = switches.of(["<", "<=", ">", ">="]);
  if (kinks.length === 0 && comparisons.length < 2) return false;
  const influence = new Influence(fn);
  const { models, sideOf } = alignBranches(fn, comparisons, influence, isActive);
  const sides = sidesOfProducts(kinks, influence, isActive);

  const comparisonsOn = indexByQuantity(comparisons);
  for (const kink of kinks) {
    const [result] = kink.it.results;
    // In a nested derivative, the kink's own rule compares too.
    const met = comparisonsOn(kink.quantity).filter(
      ({ it }) => it.at !== kink.it.at && isActive(result) && influence.meet(it, kink.it),
    );
    const leader = met.findLast(({ it }) => influence.reaches(it, result)) ?? met.at(0);
    if (leader) sides.set(kink, sideOf(leader));
  }

  for (const { product, sign, other } of signedProducts(fn, switches))
    for (const kink of kinks) {
      if (!cofactors(kink.quantity, sign.quantity) || !influence.reaches(kink.it, other)) continue;
      const side = sides.get(kink) ?? { quantity: sign.quantity, isAbove: true };
      if (!cofactors(sign.quantity, side.quantity) || !isActive(product.results[0])) continue;
      sides.set(kink, side);
      models.set(product, sidedProduct(switches, product, sign, other, side));
    }

  for (const [kink, side] of sides)
    models.set(kink.it, (builder, value) => sidedKink(builder, kink, side, value));
  attachModels(fn, models);
  return models.size > 0;
}

/**
 * Kinks on a product and on one of its factors take one side in every order. The means of their slopes
 * would leave the product a weight that belongs to neither side, and its curvature is taken with that.
 */
function sidesOfProducts(
  kinks: readonly Switch[],
  influence: Influence,
  isActive: IsActive,
): Map<Switch, Side> {
  const sides = new Map<Switch, Side>();
  for (const { side, members } of groupKinks(kinks)) {
    const operands = members.flatMap(({ it }) => it.args).filter((arg) => arg.kind === "value");
    const hasProduct = members.some(({ quantity }) => quantity.factors.length > 1);
    if (!hasProduct || new Set(operands).size < 2) continue;
    for (const kink of members.filter(({ it }) => isActive(it.results[0])))
      if (members.some((other) => other !== kink && influence.meet(other.it, kink.it)))
        sides.set(kink, side);
  }
  return sides;
}

interface SignedProduct {
  readonly product: Compute;
  /** A factor of one operand. */
  readonly sign: Switch;
  readonly other: Operand;
}

function signedProducts(fn: Fn, switches: Switches): SignedProduct[] {
  const { definitions } = switches;
  const signs = switches.of(["Math.sign"]);
  if (signs.length === 0) return [];
  const byResult = new Map<Operand, Switch>(signs.map((sign) => [sign.it.results[0], sign]));
  const found: SignedProduct[] = [];
  walk(fn.block, (product) => {
    if (!computes(product, "*")) return;
    product.args.forEach((arg, k) => {
      for (const sign of factorsOf(arg, definitions).flatMap((it) => byResult.get(it) ?? []))
        found.push({ product, sign, other: product.args[1 - k] });
    });
  });
  return found;
}

/** Unless the other operand is 0, the product jumps where the sign is 0, and keeps its slopes. */
function sidedProduct(
  { definitions }: Switches,
  product: Compute,
  { it: { results }, quantity }: Switch,
  other: Operand,
  side: Side,
): Model {
  const [sign] = results;
  const signed = product.args.find((arg) => arg !== other)!;
  return (builder) => {
    const isTie = builder.compute(
      "select",
      builder.compute("===", sign, 0),
      builder.compute("===", other, 0),
      FALSE,
    );
    const atTie = onSide(builder, quantity, side, sign, (isAbove) => constant(isAbove ? 1 : -1));
    const sided = builder.compute("select", isTie, atTie, sign);
    const factor = replaceFactors(builder, signed, new Map([[sign, sided]]), definitions);
    return builder.compute("*", factor, other);
  };
}
