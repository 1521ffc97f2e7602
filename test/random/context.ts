// What the generator knows at one place in a program, and its source of chance.
import type { Random } from "fast-check";
import type { Part, ValueSort } from "./code.js";

/**
 * Each program uses a random subset. Many optimisations apply only where something is absent, and a
 * program that had everything would never reach them.
 */
// prettier-ignore
export const FEATURES = [
  "branches", "loops", "exits", "switch", "effects", "kinks", "writes", "aliases", "push", "pop",
  "bulk", "typed", "grid", "record", "object", "helpers", "closures", "methods", "throws",
] as const;
export type Feature = (typeof FEATURES)[number] | "checkpoints" | "equations";

export interface Variable {
  readonly name: string;
  readonly sort: ValueSort;
  readonly isMutable?: boolean;
  /** The list whose positions this counts. */
  readonly counts?: string;
}

export interface Callee {
  readonly name: string;
  readonly parameters: readonly ValueSort[];
  readonly result?: ValueSort;
  /** The argument that bounds a recursion; it comes first. */
  readonly fuel?: string;
}

/** A weight, which may be 0 or false, and what to make if it is drawn. */
export type Option<T = Part> = readonly [number | boolean | undefined, () => T];

export class Context {
  variables: Variable[] = [];
  callees: Callee[] = [];
  /** The `break` and `continue` statements that are legal here. */
  exits: string[] = [];
  /** Makes a `return` statement for the enclosing function. */
  leave?: (context: Context) => Part;
  loopDepth = 0;
  /** How many expressions are being made, one inside the other. */
  readonly nesting = { depth: 0 };
  private readonly names = { count: 0 };

  constructor(
    private readonly random: Random,
    private readonly features: ReadonlySet<Feature>,
  ) {}

  /** A nested scope. */
  inner(...variables: Variable[]): Context {
    return Object.assign(new Context(this.random, this.features), this, {
      variables: [...this.variables, ...variables],
      callees: [...this.callees],
      exits: [...this.exits],
    });
  }

  /** A scope whose expressions change nothing. */
  withoutEffects(): Context {
    return Object.assign(this.inner(), {
      features: new Set([...this.features].filter((it) => it !== "effects" && it !== "object")),
      variables: this.variables.filter(({ sort }) => sort !== "object"),
      callees: [],
    });
  }

  has(...features: Feature[]) {
    return features.every((feature) => this.features.has(feature));
  }

  name(stem: string) {
    return `${stem}${++this.names.count}`;
  }

  between(least: number, most: number) {
    return this.random.nextInt(least, most);
  }

  chance(percent: number) {
    return this.between(0, 99) < percent;
  }

  oneOf<T>(items: readonly T[]): T {
    return items[this.between(0, items.length - 1)];
  }

  several<T>(least: number, most: number, make: () => T): T[] {
    return Array.from({ length: this.between(least, most) }, make);
  }

  choose<T = Part>(...options: Option<T>[]): T {
    const weights = options.map(([weight]) => Number(weight ?? 0));
    let drawn = this.between(
      1,
      weights.reduce((a, b) => a + b),
    );
    return options.find((_, k) => (drawn -= weights[k]) <= 0)![1]();
  }

  /** Recent ones are likelier, so that what is computed tends to be used. */
  variable(sort: ValueSort, mustBeMutable = false): Variable | undefined {
    const fitting = this.variables.filter(
      (it) => it.sort === sort && (it.isMutable || !mustBeMutable),
    );
    return fitting.length === 0
      ? undefined
      : this.oneOf(this.chance(40) ? fitting.slice(-2) : fitting);
  }

  sort(): ValueSort {
    return this.choose<ValueSort>(
      [6, () => "number"],
      [4, () => "list"],
      [1, () => "int"],
      ...(["typed", "grid", "record", "object"] as const).map((sort): Option<ValueSort> => [
        this.has(sort) && 3,
        () => sort,
      ]),
    );
  }
}
