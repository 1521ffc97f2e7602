// The roots among the values of one function, and what their squares are.
import type { Builder } from "../../src/ir/builder.js";
import { FALSE, numberOf, ONE } from "../../src/ir/ir.js";
import type { Fn, Instruction, Operand } from "../../src/ir/ir.js";
import { definitions } from "../../src/ir/walk.js";
import { computes } from "./models.js";
import { factorsOf, replaceFactor } from "./products.js";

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

  /** For a multiple of a square root: what emits its square. */
  squareOf(value: Operand, depth = DEPTH): Emit | undefined {
    const factors = depth > 0 ? factorsOf(value, this.definitions) : [];
    for (const factor of factors) {
      const root = this.rootAt(factor, depth);
      if (root?.degree !== 2 || factors.indexOf(factor) < factors.lastIndexOf(factor)) continue;
      return (builder) =>
        root.cancel(builder, (other) => {
          const multiple = replaceFactor(builder, value, factor, other, this.definitions);
          return builder.compute("*", multiple, multiple);
        });
    }
    return undefined;
  }

  rootAt(value: Operand, depth = DEPTH): Root | undefined {
    const known = this.squares.get(value);
    if (known) return rootOver(2, known);
    const it = this.definitions.get(value);
    if (it?.op !== "compute" || it.args.length === 0) return undefined;
    const { args } = it;
    if (computes(it, "Math.abs", "Math.hypot")) return this.norm(args, depth - 1);
    if (takesSquareRoot(it)) return rootOver(2, () => args[0]);
    if (computes(it, "Math.cbrt")) return rootOver(3, () => args[0]);
    return computes(it, "Math.min") ? this.cappedRoot(value, args, depth - 1) : undefined;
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
