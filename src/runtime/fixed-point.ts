import { Convergence } from "./convergence.js";
import { copyTangents, LoopState, moveAdjoints } from "./state.js";
import type { Outline } from "./state.js";

/**
 * Differentiates a converged loop through one more pass, which is undone afterwards. The tangent
 * repeats that pass; the adjoint records it and repeats its reverse, which sums the series of
 * Christianson's reverse accumulation.
 */
export class FixedPoint extends LoopState {
  private before: Outline = new Map();
  private after: Outline = new Map();
  private restore = (): void => {};
  private convergence: Convergence | undefined;
  private passes = 0;

  /** Derivatives are compared `period` passes apart, since buffers that swap take that long to return. */
  constructor(
    private readonly label: string,
    private readonly period: number,
    private readonly tolerance = 1e-13,
    private readonly maxIterations = 100_000,
  ) {
    super();
  }

  begin(): void {
    this.before = this.outline();
    this.restore = this.save();
  }

  /** Undoes the pass. */
  end(): void {
    this.after = this.outline();
    this.restore();
  }

  /** After the loop itself, which stays done. */
  passed(): void {
    this.after = this.outline();
  }

  /** Hands the adjoints that the iteration left, those of entries it never writes, back past the loop. */
  bypass(): void {
    moveAdjoints(this.after, this.before);
  }

  /** Before a tangent pass: whether one is needed. */
  needsTangent(): boolean {
    if (this.convergence) {
      this.end();
      copyTangents(this.after, this.before);
    }
    return this.goesOn();
  }

  /** Before a reverse sweep: whether one is needed. */
  needsAdjoint(): boolean {
    if (!this.goesOn()) return false;
    moveAdjoints(this.before, this.after);
    return true;
  }

  private goesOn(): boolean {
    this.convergence ??= new Convergence(this.tolerance);
    const state = this.passes % this.period === 0 ? this.convergence.look(this.before) : "going";
    if (state === "going" && this.passes++ < this.maxIterations) return true;
    const passes = Math.min(this.passes, this.maxIterations);
    [this.convergence, this.passes] = [undefined, 0];
    if (state === "converged") return false;
    throw new Error(
      state === "diverged"
        ? `The derivative of ${this.label} diverges: its pass does not contract at the solution`
        : `The derivative of ${this.label} did not converge in ${passes} passes. Raise maxIterations or tolerance in the tag, or use @implicit`,
    );
  }
}
