import { addMultiple, dot, norm } from "../vectors.js";

const MEMORY = 20;

/** An inverse Hessian, held as its latest secant pairs (Nocedal's limited-memory BFGS). */
export class Bfgs {
  private readonly pairs: { step: Float64Array; change: Float64Array; curvature: number }[] = [];
  private scale = 1;

  get isEmpty(): boolean {
    return this.pairs.length === 0;
  }

  /** Learns that `step` changed the gradient by `change`, unless that would cost definiteness. */
  update(step: Float64Array, change: Float64Array): void {
    const curvature = dot(step, change);
    if (!(curvature > 1e-10 * norm(step) * norm(change))) return;
    if (this.pairs.push({ step, change, curvature }) > MEMORY) this.pairs.shift();
    this.scale = curvature / dot(change, change);
  }

  times(gradient: Float64Array): Float64Array {
    const rest = gradient.slice();
    const shares: number[] = [];
    for (let k = this.pairs.length - 1; k >= 0; k--) {
      const { step, change, curvature } = this.pairs[k];
      shares[k] = dot(step, rest) / curvature;
      addMultiple(rest, -shares[k], change);
    }
    const product = rest.map((entry) => this.scale * entry);
    this.pairs.forEach(({ step, change, curvature }, k) => {
      addMultiple(product, shares[k] - dot(change, product) / curvature, step);
    });
    return product;
  }
}
