// The flow by implicit steps in pseudo-time, and the adjoint, both on the assembled Jacobian.
import { addToDiagonal } from "../blocks.js";
import { bump, type Mesh, metricsOf, pointsAbove } from "../bump-mesh.js";
import { lengthOf, waveRates } from "../euler.js";
import { assemble, jacobi, transpose } from "./matrix.js";
import { costGrad, residualAdjoint } from "./model.ad.js";
import { type FlatChannel, residual } from "./model.js";

const FIRST_COURANT = 5;

export interface Effort {
  /** For the length of the flow's residual. */
  tolerance: number;
  flowSteps: number;
  adjointSweeps: number;
}

export const CONVERGED: Effort = { tolerance: 1e-10, flowSteps: 200, adjointSweeps: 20_000 };
export const ONE_SHOT: Effort = { ...CONVERGED, flowSteps: 15, adjointSweeps: 100 };

export function flatChannel(mesh: Mesh): FlatChannel {
  return { mesh, mach: 0.85, metrics: metricsOf(pointsAbove(bump(0, mesh), mesh), mesh) };
}

/** `sweeps` counts those of Jacobi's method. */
export function solveFlow(
  start: Float64Array,
  floor: number[],
  channel: FlatChannel,
  { tolerance, flowSteps } = CONVERGED,
): { state: Float64Array; sweeps: number } {
  const state = start.slice();
  const first = lengthOf(residual(state, floor, channel));
  let sweeps = 0;
  for (let step = 0; step < flowSteps; step++) {
    const outflow = residual(state, floor, channel);
    if (lengthOf(outflow) <= tolerance) break;
    const courant = (FIRST_COURANT * first) / lengthOf(outflow);
    const matrix = assemble(state, floor, channel);
    const rates = waveRates(state, channel.metrics, channel.mesh);
    rates.forEach((rate, node) => addToDiagonal(matrix.diagonal, node, rate / courant));
    const change = new Float64Array(state.length);
    sweeps += jacobi(matrix, outflow, change, { tolerance: 1e-2, maxSweeps: 1000 });
    change.forEach((it, k) => (state[k] -= it));
  }
  return { state, sweeps };
}

/** Improves `multipliers` in place, and gives the cost's gradient by the floor's heights. */
export function solveAdjoint(
  multipliers: Float64Array,
  { state, floor }: { state: Float64Array; floor: number[] },
  target: number[],
  channel: FlatChannel,
  { adjointSweeps } = CONVERGED,
): { gradient: number[]; sweeps: number } {
  const rhs = costGrad(state, target, channel).grad.state.map((it) => -it);
  const matrix = transpose(assemble(state, floor, channel));
  const sweeps = jacobi(matrix, rhs, multipliers, { tolerance: 1e-8, maxSweeps: adjointSweeps });
  const d = {
    state: new Float64Array(state.length),
    floor: floor.map(() => 0),
    return: multipliers.slice(),
  };
  residualAdjoint(d, state, floor, channel);
  return { gradient: d.floor, sweeps };
}
