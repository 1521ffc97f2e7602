// The Euler equations by finite volumes on the nodes of a mesh, with Van Leer's fluxes. The state
// holds each node's density, two momenta and energy. The free stream has unit density and speed of sound.
import { type Mesh, type Metrics, rimNode } from "./bump-mesh.js";

const GAMMA = 1.4;
const FAR_PRESSURE = 1 / GAMMA;
const COURANT = 2;
const STAGES = [1 / 4, 1 / 3, 1 / 2, 1];
const MAX_ITERATIONS = 20_000;

export type Conserved = [mass: number, xMomentum: number, yMomentum: number, energy: number];

export interface Gas {
  density: number;
  u: number;
  v: number;
  pressure: number;
}

export interface Channel {
  mesh: Mesh;
  /** Of the free stream. */
  mach: number;
}

export function gasOf([density, mx, my, energy]: Conserved): Gas {
  const [u, v] = [mx / density, my / density];
  return { density, u, v, pressure: (GAMMA - 1) * (energy - (mx * u + my * v) / 2) };
}

export function conservedAt(state: Float64Array, node: number): Conserved {
  return [state[4 * node], state[4 * node + 1], state[4 * node + 2], state[4 * node + 3]];
}

export const gasAt = (state: Float64Array, node: number): Gas => gasOf(conservedAt(state, node));

export const soundSpeed = ({ density, pressure }: Gas): number =>
  Math.sqrt((GAMMA * pressure) / density);

const energyOf = ({ density, u, v, pressure }: Gas): number =>
  pressure / (GAMMA - 1) + (density * (u * u + v * v)) / 2;

export const farGas = (mach: number): Gas => ({
  density: 1,
  u: mach,
  v: 0,
  pressure: FAR_PRESSURE,
});

export function freeStream({ mesh, mach }: Channel): Float64Array {
  const conserved = [1, mach, 0, energyOf(farGas(mach))];
  return Float64Array.from({ length: 4 * mesh.columns * mesh.rows }, (_, k) => conserved[k % 4]);
}

/** Through a face with the normal (nx, ny), which has the face's length. */
export function physicalFlux(gas: Gas, nx: number, ny: number): Conserved {
  const { density, u, v, pressure } = gas;
  const volume = u * nx + v * ny;
  const mass = density * volume;
  const energy = (energyOf(gas) + pressure) * volume;
  return [mass, mass * u + pressure * nx, mass * v + pressure * ny, energy];
}

/** The part of that flux which travels along the normal. */
function forwardFlux(gas: Gas, nx: number, ny: number): Conserved {
  const { density, u, v } = gas;
  const length = Math.sqrt(nx * nx + ny * ny);
  const c = soundSpeed(gas);
  const q = (u * nx + v * ny) / length;
  if (q >= c) return physicalFlux(gas, nx, ny);
  const mass = q > -c ? (length * density * (q + c) ** 2) / (4 * c) : 0;
  const push = (2 * c - q) / (GAMMA * length);
  const enthalpy =
    ((GAMMA - 1) * q + 2 * c) ** 2 / (2 * (GAMMA * GAMMA - 1)) + (u * u + v * v - q * q) / 2;
  return [mass, mass * (u + push * nx), mass * (v + push * ny), mass * enthalpy];
}

export function vanLeerFlux(left: Gas, right: Gas, nx: number, ny: number): Conserved {
  const out = forwardFlux(left, nx, ny);
  const back = forwardFlux(right, -nx, -ny);
  return [out[0] - back[0], out[1] - back[1], out[2] - back[2], out[3] - back[3]];
}

export function addFlux(outflow: Float64Array, node: number, flux: Conserved, sign = 1): void {
  outflow[4 * node] += sign * flux[0];
  outflow[4 * node + 1] += sign * flux[1];
  outflow[4 * node + 2] += sign * flux[2];
  outflow[4 * node + 3] += sign * flux[3];
}

/** What leaves each cell through the floor and the rim. */
export function boundaryOutflow(
  state: Float64Array,
  { floorNormals, rimNormals }: Metrics,
  { mesh, mach }: Channel,
): Float64Array {
  const outflow = new Float64Array(state.length);
  for (let node = 0; node < mesh.columns; node++) {
    const { pressure } = gasAt(state, node);
    const [nx, ny] = [floorNormals[2 * node], floorNormals[2 * node + 1]];
    addFlux(outflow, node, [0, pressure * nx, pressure * ny, 0]);
  }
  for (let half = 0; half < rimNormals.length / 2; half++) {
    const node = rimNode(mesh, half);
    const [nx, ny] = [rimNormals[2 * half], rimNormals[2 * half + 1]];
    addFlux(outflow, node, vanLeerFlux(gasAt(state, node), farGas(mach), nx, ny));
  }
  return outflow;
}

/** The net outflow of each cell, to first order. */
export function residual(state: Float64Array, metrics: Metrics, channel: Channel): Float64Array {
  const { edges } = channel.mesh;
  const { normals } = metrics;
  const outflow = boundaryOutflow(state, metrics, channel);
  for (let k = 0; k < edges.length; k += 2) {
    const [i, j] = [edges[k], edges[k + 1]];
    const flux = vanLeerFlux(gasAt(state, i), gasAt(state, j), normals[k], normals[k + 1]);
    addFlux(outflow, i, flux);
    addFlux(outflow, j, flux, -1);
  }
  return outflow;
}

/** The fastest wave's speed across a face, times the face's length. */
export const waveRate = (gas: Gas, nx: number, ny: number): number =>
  Math.abs(gas.u * nx + gas.v * ny) + soundSpeed(gas) * Math.sqrt(nx * nx + ny * ny);

/**
 * The sum of those over each cell's faces, which limits its time step.
 * The steady state does not depend on the time steps.
 * @passive
 */
export function waveRates(state: Float64Array, metrics: Metrics, mesh: Mesh): Float64Array {
  const { normals, floorNormals, rimNormals } = metrics;
  const rates = new Float64Array(state.length / 4);
  mesh.edges.forEach((node, k) => {
    const first = k - (k % 2);
    rates[node] += waveRate(gasAt(state, node), normals[first], normals[first + 1]);
  });
  for (let node = 0; node < mesh.columns; node++) {
    rates[node] += 2 * Math.hypot(floorNormals[2 * node], floorNormals[2 * node + 1]);
  }
  for (let half = 0; half < rimNormals.length / 2; half++) {
    rates[rimNode(mesh, half)] += 2 * Math.hypot(rimNormals[2 * half], rimNormals[2 * half + 1]);
  }
  return rates;
}

/** One Runge–Kutta step in pseudo-time. Returns the length of the residual before it. */
export function advance(
  state: Float64Array,
  metrics: Metrics,
  channel: Channel,
  outflowOf = residual,
): number {
  const start = state.slice();
  const rates = waveRates(state, metrics, channel.mesh);
  let length = 0;
  for (let stage = 0; stage < STAGES.length; stage++) {
    const outflow = outflowOf(state, metrics, channel);
    if (stage === 0) length = lengthOf(outflow);
    const step = STAGES[stage] * COURANT;
    for (let k = 0; k < state.length; k++)
      state[k] = start[k] - (step * outflow[k]) / rates[k >> 2];
  }
  return length;
}

export const lengthOf = (values: Float64Array): number =>
  Math.sqrt(values.reduce((sum, value) => sum + value * value, 0));

/** Advances the free stream until the residual has fallen by a factor of `tolerance`. */
export function steadyFlow(
  metrics: Metrics,
  channel: Channel,
  tolerance = 1e-10,
): { state: Float64Array; iterations: number } {
  const state = freeStream(channel);
  const first = advance(state, metrics, channel);
  for (let iterations = 2; iterations < MAX_ITERATIONS; iterations++) {
    if (advance(state, metrics, channel) <= tolerance * first) return { state, iterations };
  }
  throw new Error(`The flow is not steady after ${MAX_ITERATIONS} iterations.`);
}

export const floorPressures = (state: Float64Array, { columns }: Mesh): number[] =>
  Array.from({ length: columns }, (_, node) => gasAt(state, node).pressure);

export const pressureCoefficients = (state: Float64Array, { mesh, mach }: Channel): number[] =>
  floorPressures(state, mesh).map((pressure) => (pressure - FAR_PRESSURE) / (mach ** 2 / 2));

export function floorForce(
  state: Float64Array,
  { floorNormals }: Metrics,
  mesh: Mesh,
): { drag: number; lift: number } {
  const force = { drag: 0, lift: 0 };
  floorPressures(state, mesh).forEach((pressure, node) => {
    force.drag += (pressure - FAR_PRESSURE) * floorNormals[2 * node];
    force.lift += (pressure - FAR_PRESSURE) * floorNormals[2 * node + 1];
  });
  return force;
}

/** The integral along the floor of the squared difference between its pressure and a target. */
export function pressureMisfit(state: Float64Array, target: number[], mesh: Mesh): number {
  const spacing = 3 / (mesh.columns - 1);
  return floorPressures(state, mesh).reduce((sum, pressure, node) => {
    const isEnd = node === 0 || node === mesh.columns - 1;
    return sum + (isEnd ? spacing / 2 : spacing) * (pressure - target[node]) ** 2;
  }, 0);
}
