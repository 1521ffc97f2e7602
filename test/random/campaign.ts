// Runs many random programs and reports the failures, shrunk.
import { print } from "./code.js";
import { illTyped, judge } from "./judge.js";
import type { Failure } from "./judge.js";
import { EXTRAS, programFor } from "./program.js";
import type { Extra } from "./program.js";
import { kindOf, shrink } from "./shrink.js";

const BATCH = 50;

export interface Settings {
  readonly seed: number;
  readonly count: number;
  readonly extras: readonly Extra[];
  /** How many failures of each kind to shrink. */
  readonly shrinks: number;
}

export function settingsFrom(env: NodeJS.ProcessEnv): Settings {
  const extras = env.RANDOM_EXTRAS?.split(",").filter(Boolean) ?? EXTRAS;
  const unknown = extras.find((it) => !EXTRAS.includes(it as Extra));
  if (unknown) throw new Error(`RANDOM_EXTRAS takes ${EXTRAS.join(", ")}, not ${unknown}.`);
  return {
    seed: Number(env.RANDOM_SEED ?? 1),
    count: Number(env.RANDOM_COUNT ?? 100),
    extras: extras as Extra[],
    shrinks: Number(env.RANDOM_SHRINKS ?? 1),
  };
}

export class Campaign {
  readonly totals = { programs: 0, failed: 0, points: 0, compared: 0, undecided: 0 };
  readonly kinds = new Map<string, number>();

  constructor(private readonly settings: Settings) {}

  /** Yields the reports of each batch's failures. */
  *run(): Generator<string[]> {
    const { seed, count } = this.settings;
    for (let done = 0; done < count; done += BATCH)
      yield this.runBatch(
        Array.from({ length: Math.min(BATCH, count - done) }, (_, k) => seed + done + k),
      );
  }

  private runBatch(seeds: readonly number[]): string[] {
    const programs = seeds.map((seed) => programFor(seed, this.settings.extras));
    return judge(programs.map((it) => print(it))).flatMap(({ failure: found, ...counts }, k) => {
      this.totals.programs++;
      for (const key of ["points", "compared", "undecided"] as const)
        this.totals[key] += counts[key] ?? 0;
      if (!found) return [];
      const [typeError] = illTyped([print(programs[k])]);
      const failure: Failure = typeError ? { stage: "generator", message: typeError } : found;
      const kind = kindOf(failure);
      this.totals.failed++;
      this.kinds.set(kind, (this.kinds.get(kind) ?? 0) + 1);
      const heading = ({ stage, message }: Failure) =>
        `RANDOM_SEED=${seeds[k]} RANDOM_COUNT=1 (${stage}) ${message}`;
      if (failure.stage === "generator" || this.kinds.get(kind)! > this.settings.shrinks)
        return [heading(failure)];
      const smallest = shrink({ program: programs[k], failure });
      return [`${heading(smallest.failure)}\n${print(smallest.program)}`];
    });
  }
}
