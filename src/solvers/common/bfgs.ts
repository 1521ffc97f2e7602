import { addMultiple, dot, norm } from "./vectors.js";

type Preconditioner = (v: Float64Array) => Float64Array;

/** An inverse Hessian, held as its latest secant pairs (Nocedal's limited-memory BFGS). */
export class Bfgs {
  private readonly pairs: { step: Float64Array; change: Float64Array; curvature: number }[] = [];

  constructor(private readonly memory = 20) {}

  get isEmpty(): boolean {
    return this.pairs.length === 0;
  }

  /** Learns that `step` changed the gradient by `change`, unless that would cost definiteness. */
  update(step: Float64Array, change: Float64Array): void {
    const curvature = dot(step, change);
    if (!(curvature > 1e-10 * norm(step) * norm(change))) return;
    if (this.pairs.push({ step, change, curvature }) > this.memory) this.pairs.shift();
  }

  /** What the same pairs say about the variables that `restrict` does not set to zero. */
  restricted(restrict: (v: Float64Array) => Float64Array): Bfgs {
    const part = new Bfgs(this.memory);
    for (const { step, change } of this.pairs) part.update(restrict(step), restrict(change));
    return part;
  }

  /** The multiple of the preconditioner that fits the latest pair. */
  scale(precondition: Preconditioner = (v) => v): number | undefined {
    const latest = this.pairs.at(-1);
    return latest && latest.curvature / dot(latest.change, precondition(latest.change));
  }

  /** The pairs correct `scale` times the preconditioner. */
  times(
    gradient: Float64Array,
    scale = this.scale() ?? 1,
    precondition: Preconditioner = (v) => v,
  ): Float64Array {
    const rest = gradient.slice();
    const shares: number[] = [];
    for (let k = this.pairs.length - 1; k >= 0; k--) {
      const { step, change, curvature } = this.pairs[k];
      shares[k] = dot(step, rest) / curvature;
      addMultiple(rest, -shares[k], change);
    }
    const product = precondition(rest).map((entry) => scale * entry);
    this.pairs.forEach(({ step, change, curvature }, k) => {
      addMultiple(product, shares[k] - dot(change, product) / curvature, step);
    });
    return product;
  }
}
