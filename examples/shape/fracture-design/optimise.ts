// Two searches by moving a level set: for the stiffest cantilever of a given area, and for the one
// that takes up most work as it is damaged.
import { stiffnessGrad } from "./elastic.ad.js";
import { objectiveNearGrad } from "./history.ad.js";
import { type Cantilever, simulate } from "./history.js";
import { advancer, materialArea, perforated } from "./level-set.js";
import type { State } from "./model.js";
import { Cracked } from "./settle.js";

export const AREA = 0.25;
/** Beyond this damage the cantilever counts as cracked. */
export const CRACKED = 0.9;

const spacingOf = ({ points }: Cantilever): number => points[3] - points[1];

/** Yields the perforated start and the result of each step. */
export function* stiffen(beam: Cantilever, steps: number): Generator<number[]> {
  const spacing = spacingOf(beam);
  const advance = advancer(beam, spacing);
  let levelSet = perforated(beam);
  yield levelSet;
  for (let step = 0; step < steps; step++) {
    const slope = stiffnessGrad(levelSet, beam).grad.levelSet.map((it) => -it);
    const area = Math.max(AREA, (1 - spacing) * materialArea(levelSet, beam));
    // The steps shorten towards the end, so that the outline comes to rest.
    const reach = 0.5 * spacing * Math.min(1, 2 * (1 - step / steps));
    yield (levelSet = advance(levelSet, slope, reach, area));
  }
}

/** The states of a loading, unless it cracks the cantilever. */
function ifWhole(levelSet: number[], lift: number, beam: Cantilever): State[] | undefined {
  try {
    return [...simulate({ points: beam.points, levelSet }, lift, beam, CRACKED)];
  } catch (error) {
    if (error instanceof Cracked) return undefined;
    throw error;
  }
}

/** The last of the increasing `lifts` that the cantilever survives, as it is taken through them. */
export function lastWhole(levelSet: number[], lifts: number[], beam: Cantilever): number {
  const survived: State[] = [];
  try {
    for (const state of simulate(
      { points: beam.points, levelSet },
      1,
      { ...beam, ramp: lifts },
      CRACKED,
    ))
      survived.push(state);
  } catch (error) {
    if (!(error instanceof Cracked)) throw error;
  }
  return lifts[survived.length - 1] ?? 0;
}

export interface Iterate {
  levelSet: number[];
  lift: number;
  states: State[];
}

/**
 * Starts from a design that survives `lift`, and yields it and each later one. Only whole designs
 * are accepted, and each step also tries to raise the lift by `raise`.
 */
export function* toughen(
  levelSet: number[],
  lift: number,
  raise: number,
  beam: Cantilever,
): Generator<Iterate> {
  const spacing = spacingOf(beam);
  const advance = advancer(beam, spacing);
  const attempt = (levelSet: number[], lift: number): Iterate | undefined => {
    const states = ifWhole(levelSet, lift, beam);
    return states && { levelSet, lift, states };
  };
  for (let current = attempt(levelSet, lift), reach = 0.2 * spacing; current;) {
    yield current;
    const { levelSet, lift, states } = current;
    const { grad } = objectiveNearGrad({ points: beam.points, levelSet }, lift, beam, states);
    for (current = undefined; !current && reach > 0.01 * spacing;) {
      const trial = advance(levelSet, grad.design.levelSet, reach, AREA);
      current = attempt(trial, lift + raise) ?? attempt(trial, lift);
      if (!current) reach /= 2;
    }
  }
}
