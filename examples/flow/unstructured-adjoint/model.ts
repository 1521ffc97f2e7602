// The lift on the floor, from second-order Euler flow that LU-SGS iterates to its steady state.
import { type Metrics, metricsOf } from "../bump-mesh.js";
import {
  addFlux,
  boundaryOutflow,
  type Channel,
  type Conserved,
  floorForce,
  type Gas,
  gasAt,
  lengthOf,
  vanLeerFlux,
} from "../euler.js";
import { preconditionerAt, sweep } from "./lu-sgs.js";
import { reconstruct } from "./reconstruct.js";

const TOLERANCE = 1e-12;
const MAX_ITERATIONS = 5000;

/**
 * The reverse sweep computes this flux again from its arguments, instead of reading the tape.
 * @checkpoint
 */
function recomputedFlux(left: Gas, right: Gas, nx: number, ny: number): Conserved {
  return vanLeerFlux(left, right, nx, ny);
}

function residual(
  state: Float64Array,
  points: Float64Array,
  metrics: Metrics,
  channel: Channel,
  recomputes: boolean,
): Float64Array {
  const { edges } = channel.mesh;
  const { areas, normals } = metrics;
  const atFaces = (pick: (gas: Gas) => number): Float64Array =>
    reconstruct(
      areas.map((_, node) => pick(gasAt(state, node))),
      points,
      areas,
      edges,
    );
  const density = atFaces((gas) => gas.density);
  const u = atFaces((gas) => gas.u);
  const v = atFaces((gas) => gas.v);
  const pressure = atFaces((gas) => gas.pressure);
  const side = (k: number): Gas => ({
    density: density[k],
    u: u[k],
    v: v[k],
    pressure: pressure[k],
  });

  const fluxOf = recomputes ? recomputedFlux : vanLeerFlux;
  const outflow = boundaryOutflow(state, metrics, channel);
  for (let k = 0; k < edges.length; k += 2) {
    const flux = fluxOf(side(k), side(k + 1), normals[k], normals[k + 1]);
    addFlux(outflow, edges[k], flux);
    addFlux(outflow, edges[k + 1], flux, -1);
  }
  return outflow;
}

export function steadyState(
  start: Float64Array,
  points: Float64Array,
  channel: Channel,
  recomputes = false,
): Float64Array {
  const { mesh } = channel;
  const metrics = metricsOf(points, mesh);
  const state = start.slice();
  /** @fixedPoint state tolerance=1e-10 */
  for (let iteration = 0; ; iteration++) {
    const outflow = residual(state, points, metrics, channel, recomputes);
    if (lengthOf(outflow) <= TOLERANCE) break;
    if (iteration === MAX_ITERATIONS) throw new Error("The flow does not become steady.");
    const change = sweep(preconditionerAt(state, metrics, mesh), outflow, mesh);
    for (let k = 0; k < state.length; k++) state[k] -= change[k];
  }
  return state;
}

/**
 * @differentiable grad tangent
 * @wrt points
 */
export function lift(
  points: Float64Array,
  start: Float64Array,
  channel: Channel,
  recomputes: boolean,
): number {
  const state = steadyState(start, points, channel, recomputes);
  return floorForce(state, metricsOf(points, channel.mesh), channel.mesh).lift;
}
