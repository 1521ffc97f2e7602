// Watches derivatives that are being iterated, and says when they have converged. Each number is judged
// by its own size, since its neighbours may be in other units.
import type { Leaves } from "./state.js";

/** Changes this small, relative to a number's own size, are rounding errors. */
const NOISE = 4 * Number.EPSILON;
/**
 * Noise can be larger where it is amplified, and is all there is to a derivative that should be 0. It
 * then shows as a change that is this small beside the largest number, and stops shrinking.
 */
const AMPLIFIED_NOISE = 1e-11;
const PATIENCE = 50;
/** Changes this small beside the largest number of their array are not waited for. */
const NEGLIGIBLE = 1e-40;

/** The course of one array or variable. */
class Course {
  /** The largest of the numbers that have changed. */
  scale = 0;
  hasBroken = false;
  private readonly numbers: Float64Array;
  private readonly changes: Float64Array;
  private readonly smallestChanges: Float64Array;
  private readonly sizes: Float64Array;
  /** For how many looks each number has neither grown nor come closer to rest. */
  private readonly idle: Float64Array;

  constructor(first: ArrayLike<number>) {
    const zeros = (): Float64Array => new Float64Array(first.length);
    this.numbers = Float64Array.from(first);
    [this.changes, this.sizes, this.idle] = [zeros(), zeros(), zeros()];
    this.smallestChanges = zeros().fill(Infinity);
  }

  get length(): number {
    return this.numbers.length;
  }

  /** Returns whether all of the numbers have settled. */
  follow(now: ArrayLike<number>, tolerance: number, noise: number): boolean {
    const { numbers, changes, smallestChanges, sizes, idle } = this;
    let isSettled = true;
    for (let k = 0; k < numbers.length; k++) {
      const change = Math.abs(now[k] - numbers[k]);
      const earlier = changes[k];
      if (!(change < Infinity)) this.hasBroken ||= Number.isFinite(numbers[k]);
      numbers[k] = now[k];
      changes[k] = change;
      if (!(change > 0 && change < Infinity)) continue;
      const size = Math.max(Math.abs(now[k]), change);
      const isProgress =
        idle[k] > PATIENCE ? size > 2 * sizes[k] : size > sizes[k] || change < smallestChanges[k];
      idle[k] = isProgress ? 0 : idle[k] + 1;
      // The smallest change counts from where the changes stopped growing.
      if (change < smallestChanges[k] || size > sizes[k]) smallestChanges[k] = change;
      if (size > sizes[k]) sizes[k] = size;
      if (size > this.scale) this.scale = size;
      if (!isSettled || (idle[k] > PATIENCE && change <= noise)) continue;
      // Where each change is a fraction of the last, those still to come add up to this one over 1 − that.
      const ratio = earlier > 0 ? Math.min(change / earlier, 0.9999) : 0;
      isSettled =
        change <= Math.max(tolerance * (1 - ratio), NOISE) * sizes[k] + NEGLIGIBLE * this.scale;
    }
    return isSettled;
  }
}

export class Convergence {
  private readonly courses = new Map<string, Course>();
  private looks = 0;
  /** The largest of the numbers that have changed. */
  scale = 0;

  constructor(private readonly tolerance: number) {}

  look(leaves: Leaves): "converged" | "going" | "diverged" {
    let isSettled = this.looks++ > 0;
    for (const [path, now] of leaves) {
      const course = this.courses.get(path);
      if (course?.length !== now.length) {
        this.courses.set(path, new Course(now));
        isSettled = false;
        continue;
      }
      if (!course.follow(now, this.tolerance, AMPLIFIED_NOISE * this.scale)) isSettled = false;
      // What the first pass makes of its start is no sign of divergence.
      if (course.hasBroken && this.looks > 2) return "diverged";
      course.hasBroken = false;
      this.scale = Math.max(this.scale, course.scale);
    }
    return isSettled ? "converged" : "going";
  }
}
