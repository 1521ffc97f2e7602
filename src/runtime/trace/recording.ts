// What one run of the rewritten program gathers, and how it gives up.
import { CONSTANT, Graph } from "./graph.js";
import { Ties } from "./ties.js";

/** Something that tracing cannot follow. The stack of `origin` says where. */
export interface Obstacle {
  readonly what: string;
  readonly remedy: string;
  readonly origin?: unknown;
}

export const SUPPLY_RULE =
  "Give the function that does this a rule with @partialsOf, or leave the number out of @wrt if its derivative is not wanted.";

/** Enough to reach the user's own line from deep inside a package. */
const STACK_DEPTH = 100;

export function here(): Error {
  const settings = Error as { stackTraceLimit?: number };
  const { stackTraceLimit } = settings;
  settings.stackTraceLimit = STACK_DEPTH;
  const origin = new Error("The traced run was abandoned.");
  settings.stackTraceLimit = stackTraceLimit;
  return origin;
}

/** The last two also follow the numbers that have no derivative: `leftovers`, so that a later run knows them. */
export type Purpose = "first order" | "second order" | "rounding" | "leftovers";

let recordings = 0;

export class Recording {
  /** Tells its numbers from those that an earlier run has left behind. */
  readonly serial = ++recordings;
  readonly graph = new Graph();
  readonly ties: Ties;
  readonly followsConstants: boolean;
  /** The kinks and roots that it has met exactly. */
  readonly kinks: [node: number, operand: number][] = [];
  /** The nodes whose value is 0, or the 1 of a power, which hides what it is combined with. */
  readonly zeros: number[] = [];
  /** Whether it has tried to reach the world outside. */
  hasEffects = false;
  /** Whether a slope is being computed, which is not part of the program. */
  isInRule = false;
  /** Whether rounding to whole numbers or decimals has the slope 1 for now. */
  isStraightThrough = false;
  /** For `rounding`: the largest error that each node commits. */
  readonly errors = new Map<number, number>();
  /** It is kept here, since the traced code may catch what is thrown. */
  refusal?: Obstacle;
  hasMetLeftover = false;
  /** What to blame if the run should end with other numbers than the function's own. */
  suspicion?: Obstacle;

  constructor(
    readonly purpose: Purpose = "first order",
    brokenTies: ReadonlySet<number> = new Set(),
    maxSteps = Infinity,
  ) {
    this.ties = new Ties(this.graph, brokenTies, maxSteps);
    this.followsConstants = purpose === "rounding" || purpose === "leftovers";
  }
}

/** Between runs, a promise that a run has made may go on. Nothing depends on what it computes. */
const IDLE = new Recording();

export let recording = IDLE;

export function whileRecording<T>(next: Recording, run: () => T): T {
  const outer = recording;
  recording = next;
  try {
    return run();
  } finally {
    recording = outer;
  }
}

export function refuse(what: string, remedy = SUPPLY_RULE): never {
  const origin = here();
  recording.refusal ??= { what, remedy, origin };
  throw origin;
}

export function suspect(what: string, remedy = SUPPLY_RULE): void {
  recording.suspicion ??= { what, remedy, origin: here() };
}

/** Ends a run that has met a number from an earlier one. */
export function abandonLeftover(): number {
  if (recording === IDLE) return CONSTANT;
  recording.hasMetLeftover = true;
  throw here();
}
