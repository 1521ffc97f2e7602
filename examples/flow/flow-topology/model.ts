// Lattice-Boltzmann flow through a porous medium. The state holds the Q populations that each
// node sends out, and the design the porosity of each inner node: 1 is fluid, 0 is solid. The objective is the dissipated power.
import {
  CX,
  CY,
  type Lattice,
  Q,
  RELAXATION_TIME,
  ROW_HEIGHT,
  SOUND_SPEED_SQUARED,
  VISCOSITY,
  WEIGHTS,
} from "./lattice.js";

const LEAST_POROSITY = 1e-3;
const FORCING = 1 - 1 / (2 * RELAXATION_TIME);

const drag = (porosity: number): number =>
  (LEAST_POROSITY * (1 - porosity)) / (FORCING * (porosity + LEAST_POROSITY));

/** The relative departure from rest of the equilibrium population in direction i. */
function departure(i: number, ux: number, uy: number, porosity: number): number {
  const along = (CX[i] * ux + CY[i] * uy) / SOUND_SPEED_SQUARED;
  const inertia = along * along - (ux * ux + uy * uy) / SOUND_SPEED_SQUARED;
  return along + inertia / (2 * (porosity + LEAST_POROSITY));
}

interface Flow {
  density: Float64Array;
  ux: Float64Array;
  uy: Float64Array;
}

/** At every node, those of the boundary too. */
export function flowOf(state: Float64Array, design: Float64Array, lattice: Lattice): Flow {
  const nodes = lattice.positions.length;
  const density = new Float64Array(nodes);
  const ux = new Float64Array(nodes);
  const uy = new Float64Array(nodes);
  for (let n = 0; n < design.length; n++) {
    let [mass, mx, my] = [0, 0, 0];
    for (let i = 0; i < Q; i++) {
      mass += state[Q * n + i];
      mx += state[Q * n + i] * CX[i];
      my += state[Q * n + i] * CY[i];
    }
    const inertia = mass * (1 + drag(design[n]) / 2);
    [density[n], ux[n], uy[n]] = [mass, mx / inertia, my / inertia];
  }
  for (const { node, speed, inner } of lattice.boundary) {
    for (const n of inner) density[node] += density[n] / inner.length;
    ux[node] = speed;
  }
  return { density, ux, uy };
}

function stream(state: Float64Array, { sources }: Lattice): void {
  const sent = state.slice();
  for (let k = 0; k < sources.length; k++) state[k] = sent[Q * sources[k] + (k % Q)];
}

/** Boundary nodes send out their equilibrium. */
function collide(state: Float64Array, design: Float64Array, lattice: Lattice): void {
  const { density, ux, uy } = flowOf(state, design, lattice);
  for (let n = 0; n < design.length; n++) {
    const force = FORCING * drag(design[n]);
    for (let i = 0; i < Q; i++) {
      const rest = WEIGHTS[i] * density[n];
      const moving = rest * departure(i, ux[n], uy[n], design[n]);
      state[Q * n + i] -= (state[Q * n + i] - rest - moving) / RELAXATION_TIME + force * moving;
    }
  }
  for (const { node, speed } of lattice.boundary) {
    for (let i = 0; i < Q; i++) {
      state[Q * node + i] = WEIGHTS[i] * density[node] * (1 + departure(i, speed, 0, 1));
    }
  }
}

/** In this order, a node's velocity after the step depends on its own porosity alone. */
export function advance(state: Float64Array, design: Float64Array, lattice: Lattice): void {
  stream(state, lattice);
  collide(state, design, lattice);
}

function dissipation(state: Float64Array, design: Float64Array, lattice: Lattice): number {
  const { ux, uy } = flowOf(state, design, lattice);
  let power = 0;
  for (let n = 0; n < design.length; n++) {
    let [xx, yy, xy] = [0, 0, 0];
    for (let i = 1; i < Q; i++) {
      const m = lattice.sources[Q * n + i];
      xx -= (CX[i] * ux[m]) / 3;
      yy -= (CY[i] * uy[m]) / 3;
      xy -= (CY[i] * ux[m] + CX[i] * uy[m]) / 3;
    }
    power += design[n] ** 3 * VISCOSITY * (2 * xx * xx + 2 * yy * yy + xy * xy);
    power += drag(design[n]) * (ux[n] ** 2 + uy[n] ** 2);
  }
  return power * ROW_HEIGHT;
}

/**
 * One time step, and the objective after it. The state that comes in counts as constant.
 * @differentiable grad hvp
 * @wrt design
 */
export function step(state: Float64Array, design: Float64Array, lattice: Lattice): number {
  advance(state, design, lattice);
  return dissipation(state, design, lattice);
}

/**
 * The objective after many steps. Its gradient tends to that of the steady flow.
 * @differentiable grad
 * @wrt design
 */
export function settle(
  start: Float64Array,
  design: Float64Array,
  lattice: Lattice,
  steps: number,
): number {
  const state = start.slice();
  /** @checkpoint */
  for (let k = 0; k < steps; k++) advance(state, design, lattice);
  return dissipation(state, design, lattice);
}
