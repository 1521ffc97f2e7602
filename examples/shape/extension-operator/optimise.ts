// The paper's augmented Lagrangian: rounds of bounded L-BFGS, each followed by new multipliers.
import { minimize } from "adgen/solvers";
import { type Channel, geometricDefect } from "../kit/channel.js";
import { lumpedAreas, smallestAngle } from "../kit/mesh.js";
import { flowFromRest, steadyFlow } from "../kit/navier-stokes.js";
import { NoRoot } from "../kit/root.js";
import type { Triple } from "../kit/triangle.js";
import { moved, zeros } from "../kit/vectors.js";
import { lagrangianGrad } from "./model.ad.js";
import { DEFECT_PENALTY, type Design, extend, lumpedLengths, type States } from "./model.js";

export interface Iterate extends States {
  design: Design;
  points: number[];
}

export function firstIterate({ points, obstacle, outer, flow }: Channel): Iterate {
  const design = { traction: zeros(obstacle.length), eta: outer.map(() => 0.5) };
  return { design, points, extension: zeros(points.length), flow: flowFromRest(points, flow) };
}

/** Nothing, if the design folds the mesh or is too far from `near` for Newton's method. */
function simulate(design: Design, channel: Channel, near: States): Iterate | undefined {
  try {
    const extension = extend(design, channel, near.extension);
    const points = moved(channel.points, extension);
    if (smallestAngle(points, channel.triangles) <= 0) return undefined;
    return { design, points, extension, flow: steadyFlow(points, channel.flow, near.flow) };
  } catch (error) {
    if (error instanceof NoRoot) return undefined;
    throw error;
  }
}

export interface Schedule {
  rounds: number;
  stepsPerRound: number;
  onStep: (iterate: Iterate) => void;
}

export function optimise(channel: Channel, first: Iterate, schedule: Schedule): Iterate {
  let current = first;
  let multipliers: Triple = [0, 0, 0];
  for (let round = 0; round < schedule.rounds; round++) {
    let latest = current;
    minimize({
      x0: current.design,
      gradient: (design) => {
        const trial = simulate(design, channel, current);
        if (!trial) return { value: Infinity };
        return lagrangianGrad(design, multipliers, channel, (latest = trial));
      },
      lower: { eta: 0 },
      upper: { eta: 1 },
      metric: [...lumpedLengths(channel), ...lumpedAreas(channel)],
      maxStep: 0.5,
      onIteration: ({ iteration, x }) => {
        if (iteration > 0) schedule.onStep((current = simulate(x, channel, latest)!));
      },
      shouldStop: ({ iteration }) => iteration === schedule.stepsPerRound,
    });
    const defect = geometricDefect(current.points, channel);
    multipliers = moved(multipliers, defect, 2 * DEFECT_PENALTY) as Triple;
  }
  return current;
}
