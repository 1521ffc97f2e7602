import type { Channel } from "../kit/channel.js";
import { smallestAngle } from "../kit/mesh.js";
import { dissipation, flowFromRest, steadyFlow } from "../kit/navier-stokes.js";
import { moved } from "../kit/vectors.js";
import { descent } from "./descent.js";
import { objectiveGrad } from "./model.ad.js";

const FIRST_LENGTH = 0.01;
const LEAST_LENGTH = 1e-8;

export interface Iterate {
  points: number[];
  state: number[];
  objective: number;
}

/** Yields the start and the result of each step, and ends early if no step lowers the objective. */
export function* optimise(channel: Channel, steps: number): Generator<Iterate> {
  const { flow, triangles } = channel;
  const iterateAt = (points: number[], state: number[]): Iterate => ({
    points,
    state,
    objective: dissipation(state, points, flow),
  });
  let current = iterateAt(channel.points, flowFromRest(channel.points, flow));
  yield current;
  for (let taken = 0, length = FIRST_LENGTH; taken < steps && length > LEAST_LENGTH;) {
    const { grad } = objectiveGrad(current.points, flow, current.state);
    const slope = grad.points.map((it) => length * it);
    const points = moved(current.points, descent(channel, current.points, slope));
    const trial =
      smallestAngle(points, triangles) > 0 &&
      iterateAt(points, steadyFlow(points, flow, current.state));
    if (trial && trial.objective < current.objective) {
      yield (current = trial);
      taken++;
    } else {
      // A shortened displacement would miss the constraints, so it is solved for again.
      length /= 2;
    }
  }
}
