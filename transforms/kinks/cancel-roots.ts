// A root has no derivative at 0, but its square has. The square gets those of what is under the root.
//
//   r = sqrt(s); e = 0.5 * r * r   →   e = withSlope(0.5 * r * r, 0.5 * s)
import { Builder } from "../../src/ir/builder.js";
import { FALSE, newValue, numberOf, ONE } from "../../src/ir/ir.js";
import type { Fn, Instruction, Operand } from "../../src/ir/ir.js";
import { NUMBER } from "../../src/ir/types.js";
import { definitions, functionsFrom, recursiveFunctions, walk } from "../../src/ir/walk.js";
import { attachModels, computes } from "./models.js";
import type { IsActive, Model } from "./models.js";
import { factorsOf, replaceFactor } from "./products.js";

/** Emits a product in which the root cancels, given that product with other factors for the root. */
type Cancel = (builder: Builder, productWith: (factor: Operand) => Operand) => Operand;

interface Root {
  readonly degree: number;
  readonly cancel: Cancel;
}

const rootOver = (degree: number, radicand: (builder: Builder) => Operand): Root => ({
  degree,
  cancel: (builder, productWith) => builder.compute("*", productWith(ONE), radicand(builder)),
});

/** Returns whether it changed anything. It leaves dead code behind. */
export function cancelRoots(root: Fn, isActive: IsActive): boolean {
  const recursive = recursiveFunctions(root);
  // A function that returns roots returns their squares too, in case its caller wants them.
  const squared = new Map<Fn, number[]>();
  let changed = false;
  for (const fn of functionsFrom(root)) {
    const roots = new Roots(fn, isActive);
    const models = new Map<Instruction, Model>();
    walk(fn.block, (it) => {
      if (it.op === "call") roots.receiveSquares(it, squared.get(it.callee) ?? []);
      const model = computes(it, "*", "**", "Math.pow") && roots.modelOf(it);
      if (model) models.set(it, model);
    });
    const positions = fn === root || recursive.has(fn) ? [] : roots.yieldSquares();
    squared.set(fn, positions);
    attachModels(fn, models);
    changed ||= models.size + positions.length > 0;
  }
  return changed;
}

class Roots {
  /** Without the products in which a root has cancelled, which are not looked into again. */
  private readonly definitions: Map<Operand, Instruction>;
  private readonly received = new Map<Operand, Root>();

  constructor(
    private readonly fn: Fn,
    private readonly isActive: IsActive,
  ) {
    this.definitions = definitions(fn.block);
  }

  modelOf(product: Instruction): Model | undefined {
    const [result] = product.results;
    const factors = factorsOf(result, this.definitions);
    const cancelled = [...new Set(factors)].flatMap((factor) => {
      const root = this.rootAt(factor);
      const count = factors.filter((other) => other === factor).length;
      return root?.degree === count ? [{ factor, root }] : [];
    });
    if (cancelled.length === 0 || !this.isActive(result)) return undefined;
    const [{ factor, root }] = cancelled;
    const builder = new Builder();
    builder.at = product.at;
    const model = root.cancel(builder, (other) =>
      replaceFactor(builder, result, factor, other, this.definitions),
    );
    this.definitions.delete(result);
    return (into) => (into.body.push(...builder.body), model);
  }

  receiveSquares(call: Instruction, positions: readonly number[]): void {
    for (const k of positions) {
      const square = newValue(NUMBER);
      call.results.push(square);
      this.received.set(
        call.results[k],
        rootOver(2, () => square),
      );
    }
  }

  /** Returns the positions of the results that have gained a square. */
  yieldSquares(): number[] {
    const { block } = this.fn;
    const builder = new Builder();
    builder.body = block.body;
    return [...block.yields].flatMap((result, k) => {
      const square = this.squareOf(result);
      if (!square || !this.isActive(result)) return [];
      block.yields.push(square(builder));
      return [k];
    });
  }

  /** For a multiple of a square root: what emits its square. */
  private squareOf(
    value: Operand,
    mayBeCapped = true,
  ): ((builder: Builder) => Operand) | undefined {
    for (const factor of factorsOf(value, this.definitions)) {
      const root = this.rootAt(factor, mayBeCapped);
      if (root?.degree !== 2) continue;
      return (builder) =>
        root.cancel(builder, (other) => {
          const multiple = replaceFactor(builder, value, factor, other, this.definitions);
          return builder.compute("*", multiple, multiple);
        });
    }
    return undefined;
  }

  private rootAt(value: Operand, mayBeCapped = true): Root | undefined {
    const it = this.definitions.get(value);
    if (it?.op !== "compute") return this.received.get(value);
    const { args } = it;
    if (computes(it, "Math.abs", "Math.hypot") && args.length > 0)
      return {
        degree: 2,
        cancel: (builder, productWith) =>
          args.map(productWith).reduce((a, b) => builder.compute("+", a, b)),
      };
    const isHalfPower = computes(it, "**", "Math.pow") && numberOf(args[1]) === 0.5;
    if (isHalfPower || computes(it, "Math.sqrt")) return rootOver(2, () => args[0]);
    if (computes(it, "Math.cbrt")) return rootOver(3, () => args[0]);
    return mayBeCapped && computes(it, "Math.min") ? this.cappedRoot(value, args) : undefined;
  }

  /** `min(root, cap)` is the root near 0. */
  private cappedRoot(value: Operand, args: readonly Operand[]): Root | undefined {
    for (const arg of args) {
      const square = this.squareOf(arg, false);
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
