// The roots among the values of one function, and what their squares are.
import type { Builder } from "../../src/ir/builder.js";
import { FALSE, numberOf, ONE } from "../../src/ir/ir.js";
import type { Fn, Instruction, Operand, Value } from "../../src/ir/ir.js";
import { definitions } from "../../src/ir/walk.js";
import { computes } from "./models.js";
import { factorsOf, replaceFactors } from "./products.js";

export type Emit = (builder: Builder) => Operand;

interface Root {
  readonly degree: number;
  /** Emits a product in which the root cancels, given that product with other factors for the root. */
  readonly cancel: (builder: Builder, productWith: (factor: Operand) => Operand) => Operand;
}

/** How many roots, one under the other, are looked through. */
const DEPTH = 3;

const rootOver = (degree: number, radicand: Emit): Root => ({
  degree,
  cancel: (builder, productWith) => builder.compute("*", productWith(ONE), radicand(builder)),
});

/** Emits a product in which all `roots` cancel, given that product with other factors for them. */
export function cancelAll(
  builder: Builder,
  [first, ...rest]: readonly (readonly [Operand, Root])[],
  productWith: (others: ReadonlyMap<Operand, Operand>) => Operand,
): Operand {
  if (!first) return productWith(new Map());
  const [factor, root] = first;
  return root.cancel(builder, (other) =>
    cancelAll(builder, rest, (others) => productWith(new Map(others).set(factor, other))),
  );
}

/** Whether `it` takes a square root, of one number or of a sum of squares. */
export const takesSquareRoot = (it: Instruction | undefined): boolean =>
  computes(it, "Math.sqrt", "Math.hypot") ||
  (computes(it, "**", "Math.pow") && numberOf(it.args[1]) === 0.5);

export class Roots {
  readonly definitions: Map<Operand, Instruction>;

  /** `squares` are those of roots that were taken elsewhere. */
  constructor(
    fn: Fn,
    private readonly squares: ReadonlyMap<Operand, Emit> = new Map(),
  ) {
    this.definitions = definitions(fn.block);
    for (const value of squares.keys()) this.definitions.delete(value);
  }

  /** The roots among `factors` that cancel in the `power`-th power of their product. */
  rootsAmong(factors: readonly Operand[], power: number, depth = DEPTH): [Operand, Root][] {
    return [...new Set(factors)].flatMap((factor) => {
      const root = this.rootAt(factor, depth);
      const count = factors.filter((other) => other === factor).length;
      return root?.degree === power * count ? [[factor, root]] : [];
    });
  }

  /** For a multiple of square roots: what emits its square. */
  squareOf(value: Operand, depth = DEPTH): Emit | undefined {
    const roots = this.rootsAmong(depth > 0 ? factorsOf(value, this.definitions) : [], 2, depth);
    if (roots.length === 0) return undefined;
    return (builder) =>
      cancelAll(builder, roots, (others) => {
        const multiple = replaceFactors(builder, value, others, this.definitions);
        return builder.compute("*", multiple, multiple);
      });
  }

  rootAt(value: Operand, depth = DEPTH): Root | undefined {
    const known = this.squares.get(value);
    if (known) return rootOver(2, known);
    const it = this.definitions.get(value);
    if (it?.op === "if") return this.guardedRoot(value, it);
    if (it?.op !== "compute" || it.args.every(({ kind }) => kind === "constant")) return undefined;
    const { args } = it;
    if (computes(it, "Math.abs", "Math.hypot")) return this.norm(args, depth - 1);
    if (takesSquareRoot(it)) return rootOver(2, (builder) => this.unclamped(builder, args[0]));
    if (computes(it, "Math.cbrt")) return rootOver(3, () => args[0]);
    return computes(it, "Math.min") ? this.cappedRoot(value, args, depth - 1) : undefined;
  }

  /** `max(s, 0)` under a root only guards against rounding, so at 0 it is `s`. */
  private unclamped(builder: Builder, radicand: Operand): Operand {
    const it = this.definitions.get(radicand);
    const clamped = computes(it, "Math.max") ? it.args.filter((arg) => numberOf(arg) !== 0) : [];
    if (clamped.length !== 1) return radicand;
    return builder.compute("select", builder.compute("===", clamped[0], 0), clamped[0], radicand);
  }

  /** `s > 0 ? sqrt(s) : 0` is the root at 0 too. */
  private guardedRoot(value: Operand, { args, blocks, results }: Instruction): Root | undefined {
    const arms = blocks.map(({ yields }) => yields[results.indexOf(value as Value)]);
    const root = arms.map((arm) => this.definitions.get(arm)).find(takesSquareRoot);
    const test = this.definitions.get(args[0]);
    if (!computes(root, "Math.sqrt") || !arms.some((arm) => numberOf(arm) === 0)) return undefined;
    const [radicand] = root.args;
    const isGuard =
      test?.op === "compute" &&
      test.args.includes(radicand) &&
      test.args.every((arg) => arg === radicand || numberOf(arg) === 0);
    if (!isGuard) return undefined;
    return rootOver(2, (builder) => {
      const plain = builder.compute("*", value, value);
      return builder.compute("select", builder.compute("===", radicand, 0), radicand, plain);
    });
  }

  private norm(items: readonly Operand[], depth: number): Root {
    const cancel: Root["cancel"] = (builder, productWith) =>
      items
        .map((item) => {
          const square = this.squareOf(item, depth);
          return square ? rootOver(2, square).cancel(builder, productWith) : productWith(item);
        })
        .reduce((a, b) => builder.compute("+", a, b));
    return { degree: 2, cancel };
  }

  /** `min(root, cap)` is the root near 0. */
  private cappedRoot(value: Operand, args: readonly Operand[], depth: number): Root | undefined {
    for (const arg of args) {
      const square = this.squareOf(arg, depth);
      if (!square) continue;
      return rootOver(2, (builder) => {
        const [a, b] = [arg, value].map((it) => builder.compute("===", it, 0));
        const isAtZero = builder.compute("select", a, b, FALSE);
        const plain = builder.compute("*", value, value);
        return builder.compute("select", isAtZero, square(builder), plain);
      });
    }
    return undefined;
  }
}
