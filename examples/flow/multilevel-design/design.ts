// Descent along the filtered gradient, on one level after another.
import { dot } from "../vectors.js";
import { freeStream } from "../euler.js";
import { filter } from "./filter.js";
import { cost, type FlatChannel } from "./model.js";
import { CONVERGED, type Effort, solveAdjoint, solveFlow } from "./solve.js";

/** The sizes of the groups of nodes. */
export const V_CYCLE = [8, 4, 2, 1, 2, 4];

const MAX_TRIALS = 5;

export interface Design {
  floor: number[];
  state: Float64Array;
  cost: number;
  /** Of Jacobi's method, so far. */
  sweeps: number;
}

/** Yields the flat floor, and the design after each step. */
export function* descend(
  target: number[],
  channel: FlatChannel,
  { levels, effort, steps }: { levels: number[]; effort: Effort; steps: number },
): Generator<Design> {
  const state = freeStream(channel);
  const multipliers = new Float64Array(state.length);
  let design = { floor: target.map(() => 0), state, cost: cost(state, target, channel) };
  let sweeps = 0;
  const lastLengths = new Map<number, number>();
  yield { ...design, sweeps };
  for (let step = 0; step < steps; step++) {
    const level = levels[step % levels.length];
    const allowed = step === 0 ? CONVERGED : effort;
    const adjoint = solveAdjoint(multipliers, design, target, channel, allowed);
    sweeps += adjoint.sweeps;
    const direction = [0, ...filter(adjoint.gradient.slice(1, -1), level), 0];
    const slope = dot(adjoint.gradient, direction);
    // At first, as far as a parabola with this slope that touches zero has its minimum.
    let length = lastLengths.get(level) ?? (2 * design.cost) / slope;
    for (let trials = 0; trials < MAX_TRIALS; trials++) {
      const floor = design.floor.map((height, node) => height - length * direction[node]);
      const flow = solveFlow(design.state, floor, channel, allowed);
      sweeps += flow.sweeps;
      const trial = { floor, state: flow.state, cost: cost(flow.state, target, channel) };
      // The minimum of the parabola through both costs, for the next trial on this level.
      const curvature = (trial.cost - design.cost + length * slope) / length ** 2;
      length = curvature > 0 ? slope / (2 * curvature) : 2 * length;
      if (trial.cost < design.cost) {
        design = trial;
        break;
      }
    }
    lastLengths.set(level, length);
    yield { ...design, sweeps };
  }
}
