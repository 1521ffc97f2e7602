// A short conditional is a kink written by hand. Where two comparisons on one quantity that meet count the
// tie to different sides, it takes the derivatives of its other arm there, if both arms have one value.
//
//   (x > 0 ? x : 0) + (x < 0 ? x : 0)   →   at 0 the second term has the slope of x
import { cofactors } from "../../src/analysis/quantities.js";
import { FALSE } from "../../src/ir/ir.js";
import type { Fn, Instruction, Operand } from "../../src/ir/ir.js";
import { isOnly, Primitive } from "../../src/ir/types.js";
import { Cloner, countUses, walk } from "../../src/ir/walk.js";
import type { Influence } from "./influence.js";
import type { IsActive, Model } from "./models.js";
import { indexByQuantity } from "./sides.js";
import type { Side, Switch } from "./sides.js";

/** The most instructions in an arm. */
const SHORT = 4;

const isShort = ({ results, blocks }: Instruction): boolean =>
  results.length === 1 &&
  isOnly(results[0].type, Primitive.number) &&
  blocks.every(
    ({ body, yields }) =>
      body.length <= SHORT && body.every((it) => it.op === "compute") && yields[0].kind !== "unset",
  );

const ownSide = ({ it, quantity }: Switch): Side => ({
  quantity,
  isAbove: it.operator === "<" || it.operator === ">=",
});

const isPositive = ({ quantity, isAbove }: Side): boolean => quantity.sign > 0 === isAbove;

/** Returns the models for conditionals, and the side that each comparison then takes. */
export function alignBranches(
  fn: Fn,
  comparisons: readonly Switch[],
  influence: Influence,
  isActive: IsActive,
): { models: Map<Instruction, Model>; sideOf: (comparison: Switch) => Side } {
  const uses = countUses(fn.block);
  const conditionals = new Map<Operand, Instruction>();
  walk(fn.block, (it) => {
    const [condition] = it.args;
    if (it.op === "if" && condition.kind === "value" && uses.get(condition) === 1 && isShort(it))
      conditionals.set(condition, it);
  });
  const conditionalOf = ({ it }: Switch): Instruction | undefined =>
    conditionals.get(it.results[0]);
  const comparisonsOn = indexByQuantity(comparisons);
  const models = new Map<Instruction, Model>();
  const sides = new Map<Switch, Side>();
  const sideOf = (comparison: Switch): Side => sides.get(comparison) ?? ownSide(comparison);
  for (const own of comparisons) {
    const conditional = conditionalOf(own);
    if (!conditional) continue;
    const alike = comparisonsOn(own.quantity).filter((it) => cofactors(it.quantity, own.quantity));
    if (alike.every((it) => isPositive(sideOf(it)) === isPositive(ownSide(own)))) continue;
    // In `x > 0 ? a : x < 0 ? b : c` the tie has an arm of its own.
    const met = alike.filter(
      ({ it }) =>
        influence.meet(it, own.it) && (it === own.it || !influence.reaches(it, own.it.results[0])),
    );
    const leader = met.find((it) => !conditionalOf(it)) ?? met.at(0) ?? own;
    if (isPositive(sideOf(leader)) === isPositive(ownSide(own))) continue;
    if (!isActive(conditional.results[0])) continue;
    sides.set(own, { ...ownSide(own), isAbove: !ownSide(own).isAbove });
    models.set(conditional, otherArmAtTie(own.it, conditional));
  }
  return { models, sideOf };
}

function otherArmAtTie({ operator, args }: Switch["it"], { blocks }: Instruction): Model {
  return (builder, value) => {
    const { body, yields } = new Cloner().block(blocks[operator.endsWith("=") ? 1 : 0]);
    builder.body.push(...body);
    const agrees = builder.compute("===", yields[0], value);
    const isTie = builder.compute("select", builder.compute("===", ...args), agrees, FALSE);
    return builder.compute("select", isTie, yields[0], value);
  };
}
