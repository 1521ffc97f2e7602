import { Saved } from "./saved.js";
import { binomialStride, defaultSnapshots, onlineVictim } from "./schedules.js";
import { LoopState, moveAdjoints } from "./state.js";
import type { Outline } from "./state.js";

interface Snapshot {
  /** It holds the state before this step. */
  readonly step: number;
  readonly level: number;
  readonly position: number;
  readonly saved: Saved;
  readonly restore: () => void;
}

/**
 * Reverses a loop from snapshots. Generated code uses it so:
 *
 *     do checkpoints.beforeStep(); while (step());
 *     checkpoints.afterLoop();
 *     …
 *     while (checkpoints.rewind()) {
 *       while (checkpoints.advance()) step();
 *       recordStep(); checkpoints.afterRecording(); reverseStep();
 *     }
 */
export class Checkpoints extends LoopState {
  private readonly held: Snapshot[] = [];
  private readonly unused: Saved[] = [];
  /** That of the first snapshot. */
  private size = 0;
  private steps = 0;
  /** The step that the state stands before, and the one before which the next snapshot is due. */
  private current = 0;
  private due = 0;
  /** The number of steps still to reverse; negative outside a reversal. */
  private remaining = -1;
  /** Every object that other code can see, and what returns them to their state after the loop. */
  private visible = new Set<object>();
  private restoreVisible = (): void => {};
  private atStart: Outline = new Map();
  private atEnd: Outline = new Map();
  /** The twins that hold the adjoints of the steps reversed so far, and those before the step in hand. */
  private ahead: Outline = new Map();
  private behind: Outline = new Map();

  constructor(
    private readonly snapshots: number | undefined,
    private readonly expectedSteps: number | undefined,
  ) {
    super();
  }

  private budget(steps: number): number {
    return this.snapshots ?? defaultSnapshots(steps, this.size);
  }

  private take(level = 0): void {
    const saved = this.unused.pop() ?? new Saved();
    const { current: step, position } = this;
    this.held.push({ step, level, position, saved, restore: this.save(saved) });
    if (step === 0) this.size = saved.size;
  }

  /** Plans the next snapshot on the way to the last of `steps`. */
  private plan(steps: number): void {
    const free = this.budget(Math.max(steps, this.steps)) - this.held.length;
    this.due = this.current + binomialStride(steps - this.current, free + 1);
  }

  beforeStep(): void {
    const expected = this.expectedSteps ?? 0;
    this.current = this.steps++;
    if (this.current === 0) [this.visible, this.atStart] = [this.heldObjects(), this.outline()];
    if (this.current < expected) {
      if (this.current !== this.due) return;
      this.take();
      return this.plan(expected);
    }
    // One more than the budget: the newest stands in for the working state, which the loop goes on to change.
    if (this.held.length <= this.budget(this.steps)) return this.take();
    const { victim, level } = onlineVictim(this.held);
    this.unused.push(this.held.splice(victim, 1)[0].saved);
    this.take(level);
  }

  afterLoop(): void {
    for (const object of this.heldObjects()) this.visible.add(object);
    this.atEnd = this.outline();
  }

  /** Goes back to the last snapshot before the next step to reverse, if there is such a step. */
  rewind(): boolean {
    if (this.remaining < 0) {
      this.remaining = this.steps;
      this.restoreVisible = this.save(new Saved(), this.visible);
      this.ahead = this.atEnd;
    } else {
      this.remaining--;
      this.ahead = this.behind;
    }
    if (this.remaining === 0) {
      moveAdjoints(this.ahead, this.atStart);
      this.restoreVisible();
      this.remaining = -1;
      return false;
    }
    const { step, position, restore } = this.held[this.held.length - 1];
    restore();
    this.repeatFrom(position);
    this.current = step;
    this.plan(this.remaining);
    if (step === this.remaining - 1 && step > 0) this.unused.push(this.held.pop()!.saved);
    return true;
  }

  /** Whether another step must be run before the one to reverse is reached. */
  advance(): boolean {
    if (this.current === this.remaining - 1) {
      this.behind = this.outline();
      return false;
    }
    if (this.current === this.due) {
      this.take();
      this.plan(this.remaining);
    }
    this.current++;
    return true;
  }

  afterRecording(): void {
    moveAdjoints(this.ahead, this.outline());
  }
}
