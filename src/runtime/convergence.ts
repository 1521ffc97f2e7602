// Watches derivatives that are being iterated, and says when they have converged.
import { isNumberList, read } from "./containers.js";
import { numberKeys } from "./state.js";
import type { Outline } from "./state.js";

/** One array or variable: its numbers at the last look, and how they have been changing. */
interface Watched {
  readonly numbers: Float64Array;
  change: number;
  /** The largest of the numbers that have changed. */
  size: number;
}

/** Changes this small, relative to the largest number that changes, are rounding errors. */
const NOISE = 4 * Number.EPSILON;
/** Noise can be larger where it is amplified. It then shows as a small change that stops shrinking. */
const AMPLIFIED_NOISE = 1e-11;
const PATIENCE = 50;

export class Convergence {
  private readonly watched = new Map<string, Watched>();
  private looks = 0;
  private scale = 0;
  private smallest = Infinity;
  private sinceSmallest = 0;

  constructor(private readonly tolerance: number) {}

  look(outline: Outline): "converged" | "going" | "diverged" {
    const unsettled: number[] = [];
    let broke = false;
    const compare = (path: string, now: ArrayLike<number>): void => {
      const watched = this.watched.get(path);
      if (watched?.numbers.length !== now.length) {
        this.watched.set(path, { numbers: Float64Array.from(now), change: 0, size: 0 });
        return void unsettled.push(Infinity);
      }
      const { numbers } = watched;
      let change = 0;
      for (let k = 0; k < numbers.length; k++) {
        const difference = Math.abs(now[k] - numbers[k]);
        if (difference < Infinity) {
          if (difference > change) change = difference;
          if (difference > 0) watched.size = Math.max(watched.size, Math.abs(now[k]), difference);
        } else if (Number.isFinite(numbers[k]) && this.looks > 1) broke = true;
        numbers[k] = now[k];
      }
      // Where each change is a fraction of the last, those still to come add up to this one over 1 − that.
      const ratio = watched.change > 0 ? Math.min(change / watched.change, 0.9999) : 0;
      watched.change = change;
      this.scale = Math.max(this.scale, watched.size);
      if (change / (1 - ratio) > this.tolerance * watched.size) unsettled.push(change);
    };
    for (const [path, container] of outline)
      if (isNumberList(container)) compare(path, container);
      else
        for (const key of numberKeys(container))
          compare(`${path}.${String(key)}`, [read(container, key) as number]);
    this.looks++;
    if (broke || this.looks === 1) return broke ? "diverged" : "going";
    const worst = unsettled.reduce((a, b) => Math.max(a, b), 0);
    this.sinceSmallest = worst < this.smallest ? 0 : this.sinceSmallest + 1;
    this.smallest = Math.min(this.smallest, worst);
    const hasStalled = this.sinceSmallest > PATIENCE && worst <= AMPLIFIED_NOISE * this.scale;
    return worst <= NOISE * this.scale || hasStalled ? "converged" : "going";
  }
}
