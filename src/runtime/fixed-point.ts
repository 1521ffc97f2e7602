import { read } from "./containers.js";
import { Convergence } from "./convergence.js";
import { copyOf, History, Unrest, weightOf } from "./rest.js";
import { copyTangents, leavesOf, LoopState, moveAdjoints } from "./state.js";
import type { Leaves, Outline } from "./state.js";

/**
 * Differentiates a converged loop through one more pass, which is undone afterwards. The tangent
 * repeats that pass; the adjoint records it and repeats its reverse, which sums the series of
 * Christianson's reverse accumulation. In an adjoint, the loop itself has an instance too.
 */
export class FixedPoint extends LoopState {
  private before: Outline = new Map();
  private after: Outline = new Map();
  private restore = (): void => {};
  private convergence: Convergence | undefined;
  private passes = 0;
  private state: object | undefined;
  private unrest: Unrest | undefined;
  private history: History | undefined;
  /** The values at the solution, and what the adjoints amounted to before the first sweep. */
  private solution: Leaves = new Map();
  private weight = 0;

  /**
   * Derivatives are compared `period` passes apart, since buffers that swap take that long to return.
   * A loop that `isCounted` ends after a fixed number of passes, whatever its values do.
   */
  constructor(
    private readonly label: string,
    private readonly period: number,
    private readonly tolerance = 1e-13,
    private readonly maxIterations = 100_000,
    private readonly isCounted: boolean = false,
  ) {
    super();
  }

  begin(): void {
    this.before = this.outline();
    this.restore = this.save();
  }

  /** For the loop itself, after `begin`: has `bypass` check that the result does not rest on its way. */
  watchLoop(state: object): void {
    this.state = state;
    this.history = new History(this.valuesOf(state));
  }

  /** For the extra pass, after `begin`: checks that these fields of `state` have converged in `loop`. */
  watchPass(state: object, loop: FixedPoint | undefined, ...names: string[]): void {
    this.history = loop?.history;
    if (this.history) this.solution = copyOf(this.valuesOf(state));
    const valuesOf = (name: string): Leaves => this.valuesOf({ [name]: read(state, name) });
    this.unrest = new Unrest(names, valuesOf, this.isCounted);
  }

  /** Undoes the pass. */
  end(): void {
    this.after = this.outline();
    this.unrest?.measure();
    this.restore();
  }

  /** After the loop itself, which stays done. */
  passed(): void {
    this.after = this.outline();
    this.history?.end(this.valuesOf(this.state));
  }

  /** Hands the adjoints that the iteration left, those of entries it never writes, back past the loop. */
  bypass(): void {
    this.history?.check(this.label, leavesOf(this.after));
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
    const { convergence, history, tolerance } = this;
    if (!convergence && history) this.weight = weightOf(leavesOf(this.before), this.solution);
    if (this.goesOn()) return (moveAdjoints(this.before, this.after), true);
    history?.allow(
      this.weight + weightOf(leavesOf(this.before), this.solution),
      Math.max(tolerance, this.unrest!.change),
      tolerance * convergence!.scale,
    );
    return false;
  }

  /** The numbers of `state` that have twins. */
  private valuesOf(state: unknown): Leaves {
    const twinned = leavesOf(this.outline());
    return new Map([...leavesOf(this.outline([state]))].filter(([path]) => twinned.has(path)));
  }

  private goesOn(): boolean {
    this.convergence ??= new Convergence(this.tolerance);
    const isDue = this.passes % this.period === 0;
    const state = isDue ? this.convergence.look(leavesOf(this.before)) : "going";
    if (state === "going" && this.passes++ < this.maxIterations) return true;
    const passes = Math.min(this.passes, this.maxIterations);
    [this.convergence, this.passes] = [undefined, 0];
    if (state === "converged")
      return (this.unrest?.check(this.label, passes, this.tolerance), false);
    throw new Error(
      state === "diverged"
        ? `The derivative of ${this.label} diverges: its pass does not contract at the solution`
        : `The derivative of ${this.label} did not converge in ${passes} passes. Raise maxIterations or tolerance in the tag, or use @implicit`,
    );
  }
}
