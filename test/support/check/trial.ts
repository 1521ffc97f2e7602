// One function at one point: what a plain call does, and the means to compare other calls with it.
import assert from "node:assert/strict";
import { differences } from "../differences.js";
import {
  byCell,
  clone,
  numberAt,
  pathsIn,
  pathsUnder,
  set,
  sharedIn,
  showPath,
  zeros,
} from "../values.js";
import type { Path, Values } from "../values.js";

export type Callable = (...args: unknown[]) => unknown;
export type Matrix = readonly (readonly number[])[];

export interface Subject {
  readonly f: Callable;
  /** The generated module. */
  readonly derived: Values;
  /** Default: every parameter. */
  readonly wrt?: readonly string[];
  /** Relative, for a function that is itself inexact: single precision, or iteration to a limit. */
  readonly tolerance?: number;
  /** Whether points may lie at a kink by chance. Otherwise a derivative left unchecked is an error. */
  readonly mayHaveKinks?: boolean;
}

/** How many derivatives were compared with differences, and how many could not be. */
export interface Tally {
  compared: number;
  undecided: number;
}

const AGAINST_DIFFERENCES = 1e-7;
const BETWEEN_MODES = 1e-11;

export function assertClose(what: string, got: unknown, wanted: number, bound: number) {
  const isClose =
    typeof got === "number" && (Object.is(got, wanted) || Math.abs(got - wanted) <= bound);
  if (!isClose) assert.fail(`${what} is ${got}, but should be ${wanted}`);
}

/** Weights between 0.5 and 1.5 in size, of both signs and the same on every run. */
export const weightsFor = (items: readonly unknown[], round: number) =>
  items.map(
    (_, k) => ((((k + 1) * (round + 1.618) * 0.7549) % 1) + 0.5) * ((k + round) % 3 ? 1 : -1),
  );

export const dot = (a: readonly number[], b: readonly number[]) =>
  a.reduce((sum, entry, k) => (entry === 0 ? sum : sum + entry * b[k]), 0);

export const largest = (numbers: readonly number[]) =>
  Math.max(0, ...numbers.filter(Number.isFinite).map(Math.abs));

export class Trial {
  readonly wrt: readonly string[];
  /** The arguments after a plain call, and its result under `return`. */
  readonly final: Values;
  readonly thrown?: { readonly error: unknown };
  /** The independent numbers, each with all the paths that lead to it. */
  readonly cells: readonly Path[][];
  readonly inputs: readonly Path[];
  /** The numbers of the result, then those of the arguments' final contents. */
  readonly outputs: readonly Path[];
  readonly isAliased: boolean;
  private readonly shared: Set<unknown>;

  constructor(
    readonly subject: Subject,
    readonly point: Values,
    readonly tally: Tally,
    /** The exact derivatives of the result, where differences do not apply. */
    readonly expected?: Matrix,
  ) {
    const names = Object.keys(point);
    this.wrt = names.filter((name) => subject.wrt?.includes(name) ?? true);
    this.final = clone(point);
    this.shared = sharedIn(this.final);
    this.isAliased = this.shared.size > 0;
    try {
      this.final.return = subject.f(...Object.values(this.final));
    } catch (error) {
      this.thrown = { error };
    }
    this.cells = byCell(point, pathsUnder(point, this.wrt));
    this.inputs = this.cells.map(([path]) => path);
    const weights = this.finalZeros();
    this.outputs = byCell(weights, pathsUnder(this.final, ["return", ...names])).map(([it]) => it);
  }

  /** A shadow record in the layout that the call leaves behind, as an adjoint takes it. */
  finalZeros(): Values {
    const { return: result, ...args } = this.final;
    return { ...zeros(args, this.shared), return: zeros(result) };
  }

  has(suffix: string) {
    return `f${suffix}` in this.subject.derived;
  }

  /** Calls a generated function, which must treat its arguments as `f` does and give its value. */
  call(suffix: string, ...leading: unknown[]): Values {
    const after = clone(this.point);
    const generated = this.subject.derived[`f${suffix}`] as Callable;
    const run = () => generated(...leading, ...Object.values(after));
    let result: unknown;
    if (this.thrown) {
      const { error } = this.thrown;
      assert.throws(
        run,
        (got) => (assert.deepEqual(plain(got), plain(error)), true),
        `f${suffix} must throw`,
      );
    } else {
      result = run();
      const isBare = ["Tangent", "Tangents", "Adjoint"].includes(suffix);
      after.return = isBare ? result : (result as Values).value;
    }
    try {
      assert.deepEqual(plain(after), plain(this.final));
    } catch (error) {
      assert.fail(`f${suffix} does not do what f does: ${(error as Error).message}`);
    }
    return result as Values;
  }

  /** The bound on a disagreement between modes, for numbers of this size. */
  rounding(size: number) {
    return (this.subject.tolerance ?? BETWEEN_MODES) * size;
  }

  /** Compares `slopes`, a row per name and a column per input, with differences of `evaluate`. */
  assertSlopes(
    names: readonly string[],
    slopes: Matrix,
    sizes: readonly number[],
    evaluate: (args: Values) => readonly number[],
  ) {
    const bounds = sizes.map(
      (it) => it * Math.max(AGAINST_DIFFERENCES, this.subject.tolerance ?? 0),
    );
    // In a chaotic program a huge slope would make the bound so wide that noise passed for smooth.
    const accuracies = this.subject.mayHaveKinks ? bounds.map((it) => Math.min(it, 1e-4)) : bounds;
    const values = evaluate(clone(this.point));
    this.inputs.forEach((input, j) => {
      const moved = (x: number) => {
        const args = clone(this.point);
        set(args, input, x);
        try {
          return evaluate(args);
        } catch {
          return names.map(() => NaN);
        }
      };
      differences(moved, numberAt(this.point, input), accuracies).forEach((slope, i) => {
        if (!Number.isFinite(values[i])) return;
        const what = `d ${names[i]} / d ${showPath(input)}`;
        if (slope !== undefined) assertClose(what, slopes[i][j], slope, bounds[i]);
        else if (!this.subject.mayHaveKinks && !this.expected)
          assert.fail(`Differences cannot decide ${what}: move the point, or give \`expected\`.`);
        this.tally[slope === undefined ? "undecided" : "compared"]++;
      });
    });
  }

  get resultCount() {
    return pathsIn(this.final.return).length;
  }
}

/** Without prototypes and functions: a generated module has its own copy of a private class. */
function plain(value: unknown, made = new Map<unknown, unknown>()): unknown {
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return value;
  if (made.has(value)) return made.get(value);
  const parts: unknown[] = [
    value.constructor?.name,
    (value as unknown[]).length,
    (value as Error).message,
  ];
  made.set(value, parts);
  const entries =
    value instanceof Map || value instanceof Set ? value.entries() : Object.entries(value);
  for (const [key, part] of entries) parts.push([key, plain(part, made)]);
  return parts;
}
