// Tells a slow iteration from one that will not converge. Residuals alone cannot: they may rise for
// thousands of steps while the multipliers catch up with the state.
import { distance } from "../common/vectors.js";
import type { Position } from "./stepper.js";

/** The first residuals set the scale: it takes a few steps for each of them to be fed. */
const SCALE_STEPS = 3;
const DIVERGENT_GROWTH = 1e12;

/** Each later window is as long as all before it, so no time scale need be known. */
const FIRST_WINDOW = 64;

/** A vector goes nowhere if it ends a window this near its start, relative to the way it went. */
const NOWHERE = 0.1;

const PARTS = ["state", "multipliers", "design"] as const;

export class Watchdog {
  private steps = 0;
  private scale = 0;
  private windowEnd = FIRST_WINDOW;
  private windowStart: Position;
  private previous: Position;
  private travelled = PARTS.map(() => 0);
  private peak = 0;
  private previousPeak = Infinity;

  constructor(start: Position) {
    this.windowStart = this.previous = start;
  }

  /** Takes each iterate with the largest of the residuals that should vanish. */
  judge(at: Position, residual: number): "diverged" | "stalled" | undefined {
    if (++this.steps <= SCALE_STEPS) this.scale = Math.max(this.scale, residual);
    if (residual > DIVERGENT_GROWTH * this.scale) return "diverged";

    PARTS.forEach((part, k) => (this.travelled[k] += distance(at[part], this.previous[part])));
    this.previous = at;
    this.peak = Math.max(this.peak, residual);
    return this.steps === this.windowEnd && this.closeWindow(at) ? "stalled" : undefined;
  }

  /** Whether the window brought neither a smaller residual nor a move to somewhere else. */
  private closeWindow(at: Position): boolean {
    const isStalled =
      this.peak >= (1 - 1e-6) * this.previousPeak &&
      PARTS.every(
        (part, k) => distance(at[part], this.windowStart[part]) <= NOWHERE * this.travelled[k],
      );
    this.windowEnd *= 2;
    this.windowStart = at;
    this.travelled.fill(0);
    this.previousPeak = this.peak;
    this.peak = 0;
    return isStalled;
  }
}
