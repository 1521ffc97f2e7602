// A function of a root whose slope in that root is 0 at 0 is smooth there, as a function of the square.
//
//   (1 + r) * exp(-r), r = sqrt(s)   →   at r = 0 it has the derivatives of 1 − s / 2
import { Builder } from "../../src/ir/builder.js";
import { numberOf, ONE, ZERO } from "../../src/ir/ir.js";
import type { Fn, Instruction, Operand } from "../../src/ir/ir.js";
import { isOneOf } from "../../src/ir/operators.js";
import { Cloner, definitions, walk } from "../../src/ir/walk.js";
import { hasRule, partial } from "../derive/rules.js";
import { add, choose, operandOf, scale, termOf } from "../derive/terms.js";
import type { Term } from "../derive/terms.js";
import { computes } from "./models.js";
import type { Compute, Model } from "./models.js";
import type { Emit } from "./roots.js";
import { Samples } from "./samples.js";

/** How many instructions a root is followed through. */
const REACH = 40;

/** The derivatives by one root, where it is 0, of what is computed from it. */
class Expansion {
  /** Holds a copy of those instructions, and their derivatives. */
  private readonly builder = new Builder();
  private readonly copier = new Cloner();
  private readonly slopes = new Map<Operand, Operand | undefined>();
  private readonly made = new Map<Operand, Compute>();
  private readonly samples: Samples;
  private steps = 0;

  constructor(
    readonly root: Operand,
    defined: ReadonlyMap<Operand, Instruction>,
  ) {
    this.samples = new Samples(root, (value) => this.definitionOf(value) ?? defined.get(value));
    const origin = this.builder.compute("stopGradient", root);
    this.copier.copies.set(root, origin);
    this.slopes.set(origin, ONE);
  }

  private definitionOf(value: Operand): Compute | undefined {
    for (const it of this.builder.body.slice(this.made.size))
      this.made.set(it.results[0], it as Compute);
    return this.made.get(value);
  }

  private slopeOf(value: Operand | undefined): Operand | undefined {
    const it = value && this.definitionOf(value);
    if (it && !this.slopes.has(value)) this.slopes.set(value, this.derive(it));
    return value && this.slopes.get(value);
  }

  private derive({ operator, args, results: [result] }: Compute): Operand | undefined {
    const { builder } = this;
    if (operator === "select") {
      const [a = ZERO, b = ZERO] = args.slice(1).map((arg) => this.slopeOf(arg));
      return a === ZERO && b === ZERO ? undefined : choose(builder, args[0], a, b);
    }
    let sum: Term | undefined;
    for (const [k, arg] of hasRule(operator) ? args.entries() : []) {
      const slope = this.slopeOf(arg);
      const factor = slope && partial(builder, operator, args, result, k);
      if (factor) sum = add(builder, sum, scale(builder, termOf(slope), factor, false));
    }
    return sum && operandOf(builder, sum);
  }

  private vanishes(value: Operand | undefined): boolean {
    return !value || this.samples.vanishes(value);
  }

  /** Takes in an instruction that uses the root or an odd function of it, and tells what its result is. */
  follow(it: Compute): "odd" | "even" | "other" {
    if (++this.steps > REACH) return "other";
    const copy = this.copier.instruction(it);
    this.builder.body.push(copy);
    const slope = this.slopeOf(copy.results[0]);
    if (slope && !Number.isFinite(this.samples.valueOf(slope))) return "other";
    return this.vanishes(slope) ? "even" : "odd";
  }

  /** Later instructions take `value` as it is, with whatever model it gets. */
  close(value: Operand): void {
    this.copier.copies.delete(value);
  }

  /** The series of an even `value` in the square: to its second term, if it has no term in r³. */
  seriesOf(value: Operand): ((square: Emit) => Model) | undefined {
    const constant = this.copier.operand(value);
    const second = this.slopeOf(this.slopeOf(constant));
    const third = this.slopeOf(second);
    const fourth = this.vanishes(third) ? this.slopeOf(third) : undefined;
    if (this.vanishes(second) && this.vanishes(fourth)) return undefined;
    const body = [...this.builder.body];
    const series = (builder: Builder, square: Operand): Operand => {
      const copy = new Cloner().block({ body, yields: [constant, second!, fourth ?? ZERO] });
      const [c0, c2, c4] = copy.yields;
      builder.body.push(...needed(copy.body, copy.yields).map((it) => ({ ...it, at: builder.at })));
      const half = builder.compute("/", c2, 2);
      const last = (): Operand => builder.compute("*", builder.compute("/", c4, 24), square);
      const factor = numberOf(c4) === 0 ? half : builder.compute("+", half, last());
      return builder.compute("+", c0, builder.compute("*", factor, square));
    };
    return (square) => (builder, plain) =>
      builder.branch(
        builder.compute("===", this.root, 0),
        () => [series(builder, square(builder))],
        () => [plain],
      )[0];
  }
}

/** Without the copies from other branches, whose operands are out of sight. */
function needed(body: readonly Instruction[], results: readonly Operand[]): Instruction[] {
  const used = new Set(results);
  for (const it of body.toReversed())
    if (used.has(it.results[0])) for (const arg of it.args) used.add(arg);
  return body.filter((it) => used.has(it.results[0]));
}

export interface EvenFunction {
  readonly it: Instruction;
  readonly root: Operand;
  /** Its model, given what emits the square of the root. */
  readonly modelFor: (square: Emit) => Model;
}

/** The first instructions after each root that are even in it, apart from those that have a model. */
export function findEvenFunctions(
  fn: Fn,
  isRoot: (value: Operand) => boolean,
  hasModel: (it: Instruction) => boolean = () => false,
): EvenFunction[] {
  const defined = definitions(fn.block);
  const odd = new Map<Operand, Expansion[]>();
  const ownExpansions = new Map<Operand, Expansion[]>();
  const expansionsAt = (value: Operand): Expansion[] => {
    if (!ownExpansions.has(value))
      ownExpansions.set(value, isRoot(value) ? [new Expansion(value, defined)] : []);
    return [...ownExpansions.get(value)!, ...(odd.get(value) ?? [])];
  };
  const found: EvenFunction[] = [];
  walk(fn.block, (it) => {
    if (it.op !== "compute" || !computes(it, it.operator) || !hasRule(it.operator)) return;
    if (hasModel(it) || isOneOf(it.operator, ["cast", "withSlope"])) return;
    const [result] = it.results;
    const expansions = [...new Set(it.args.flatMap(expansionsAt))];
    const kinds = expansions.map((expansion) => expansion.follow(it));
    const [even] = expansions.flatMap((expansion, k) => {
      const modelFor = kinds[k] === "even" && expansion.seriesOf(result);
      return modelFor ? [{ it, root: expansion.root, modelFor }] : [];
    });
    if (even) found.push(even);
    const stillOdd = expansions.filter((_, k) => !even && kinds[k] === "odd");
    for (const expansion of expansions) if (!stillOdd.includes(expansion)) expansion.close(result);
    odd.set(result, stillOdd);
  });
  return found;
}
