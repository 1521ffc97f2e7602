// The kinks of a function, and their formulas on one side of the tie.
import { cofactors, Quantities } from "../../src/analysis/quantities.js";
import type { Quantity } from "../../src/analysis/quantities.js";
import type { Builder } from "../../src/ir/builder.js";
import { ZERO } from "../../src/ir/ir.js";
import type { Fn, Instruction, Operand } from "../../src/ir/ir.js";
import type { Operator } from "../../src/ir/operators.js";
import { definitions, walk } from "../../src/ir/walk.js";
import { computes } from "./models.js";
import type { Compute } from "./models.js";

/** An instruction that changes its formula where `quantity` changes its sign. */
export interface Switch {
  readonly it: Compute;
  readonly quantity: Quantity;
}

/** The side on which `quantity` is positive, or else the other. */
export interface Side {
  readonly quantity: Quantity;
  readonly isAbove: boolean;
}

export const KINKS: readonly Operator[] = ["Math.abs", "Math.max", "Math.min"];

export class Switches {
  readonly definitions: ReadonlyMap<Operand, Instruction>;
  private readonly quantities: Quantities;

  constructor(private readonly fn: Fn) {
    this.definitions = definitions(fn.block);
    this.quantities = new Quantities(this.definitions);
  }

  /** Those with one of these operators, in the order of the code. */
  of(operators: readonly Operator[]): Switch[] {
    const found: Switch[] = [];
    walk(this.fn.block, (it) => {
      if (!computes(it, ...operators)) return;
      if (it.args.length === (["Math.abs", "Math.sign"].includes(it.operator) ? 1 : 2))
        found.push({ it, quantity: this.quantities.difference(it.args[0], it.args[1] ?? ZERO) });
    });
    return found;
  }
}

/** Finds those of `switches` whose quantity is a factor of a given one. */
export function indexByQuantity(switches: readonly Switch[]): (whole: Quantity) => Switch[] {
  const byKey = new Map<string | undefined, Switch[]>();
  for (const found of switches) {
    const key = found.quantity.factors.at(0)?.key;
    if (!byKey.get(key)?.push(found)) byKey.set(key, [found]);
  }
  return (whole) =>
    whole.factors
      .flatMap(({ key }) => byKey.get(key) ?? [])
      .filter(({ quantity }) => cofactors(whole, quantity));
}

/** The kinks by their quantity, each group with one side for all. */
export function groupKinks(kinks: readonly Switch[]): { side: Side; members: Switch[] }[] {
  const kinksOn = indexByQuantity(kinks);
  const size = ({ quantity }: Switch): number => quantity.factors.length;
  const groups = new Map<Switch, Switch[]>();
  for (const kink of kinks) {
    const leader = kinksOn(kink.quantity)
      .sort((a, b) => size(a) - size(b))
      .at(0);
    if (leader && !groups.get(leader)?.push(kink)) groups.set(leader, [kink]);
  }
  return [...groups].map(([{ quantity }, members]) => ({
    side: { quantity, isAbove: quantity.sign > 0 },
    members,
  }));
}

/** Emits `formula` for the side of `quantity` that goes with `side`; `value` where a cofactor leaves that open. */
export function onSide(
  builder: Builder,
  quantity: Quantity,
  side: Side,
  value: Operand,
  formula: (isAbove: boolean) => Operand,
): Operand {
  const rest = cofactors(quantity, side.quantity)!;
  const sign = rest.reduce((all, { times }) => all * Math.sign(times), quantity.sign);
  const isAbove = sign * side.quantity.sign > 0 === side.isAbove;
  if (rest.length === 0) return formula(isAbove);
  const scale = rest.map(({ operand }) => operand!).reduce((a, b) => builder.compute("*", a, b));
  return builder.compute(
    "select",
    builder.compute(">", scale, 0),
    formula(isAbove),
    builder.compute("select", builder.compute("<", scale, 0), formula(!isAbove), value),
  );
}

/** The kink, with its tie counted to `side`. */
export function sidedKink(builder: Builder, kink: Switch, side: Side, value: Operand): Operand {
  const { operator, args } = kink.it;
  const [a, b = ZERO] = args;
  return onSide(builder, kink.quantity, side, value, (isAbove) => {
    const test = builder.compute(isAbove ? ">=" : ">", a, b);
    if (operator === "Math.abs")
      return builder.compute("*", builder.compute("select", test, 1, -1), a);
    return builder.compute("select", test, ...(operator === "Math.max" ? [a, b] : [b, a]));
  });
}
