// Running a function several times so that it seems to run once.
import { snapshot } from "./saved.js";
import { Journal } from "./journal.js";
import { shadowsOf } from "./shadow.js";

export type Shadows = Record<string, unknown>;

/** A tangent function for exactly `width` directions. */
export interface Pass<D, R> {
  readonly width: number;
  readonly run: (ds: readonly D[], journal: Journal) => R;
}

export interface Roles {
  /** The arguments that have shadows. */
  readonly args: Shadows;
  /** Which are what, by name; `outputs` is `["return"]` where the function returns numbers. */
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
  readonly written: readonly string[];
  /** All that the function writes to. */
  readonly changing: readonly unknown[];
}

export class Runs extends Journal {
  private restore: (() => void) | undefined;

  constructor(private readonly changing: readonly unknown[]) {
    super();
  }

  /** Before each run: puts the memory back as it was before the first. */
  begin(): this {
    if (this.restore) {
      this.restore();
      this.repeatFrom(0);
    }
    this.restore ??= this.changing.length > 0 ? snapshot(this.changing) : () => {};
    return this;
  }
}

export const zeroShadows = ({ args, written }: Roles): Shadows =>
  Object.assign(shadowsOf(args, written), { return: 0 });

/** `passes` go from wide to narrow, and end with width 1. */
export function tangentsOf<D, R>(ds: readonly D[], roles: Roles, passes: readonly Pass<D, R>[]): R {
  const records = ds.length > 0 ? ds : [zeroShadows(roles) as D];
  const runs = new Runs(passes.some(({ width }) => width === records.length) ? [] : roles.changing);
  for (let done = 0; ;) {
    const { width, run } = passes.find((pass) => pass.width <= records.length - done)!;
    const value = run(records.slice(done, (done += width)), runs.begin());
    if (done === records.length) return value;
  }
}
