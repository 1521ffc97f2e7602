// A concrete cantilever whose tip is lifted in steps, with a damage field that weakens it and cannot
// heal, in N and m. The energy of a step is written down, and its equations are its gradient.
import { energyDensity, supported } from "../kit/elasticity.js";
import { dot, elementOf, gather, gradientOf, sum, type Triple } from "../kit/triangle.js";
import { energyGrad } from "./model.ad.js";

const [YOUNG, POISSON] = [29e9, 0.3];
export const CONCRETE = {
  lambda: (YOUNG * POISSON) / ((1 + POISSON) * (1 - 2 * POISSON)),
  mu: YOUNG / (2 * (1 + POISSON)),
};
const TOUGHNESS = 70;
/** The width over which a crack is smeared. */
const LENGTH = 0.075;
/** Of the penalties on healing and on damage beyond 1. */
const SOFTNESS = 1e-5;
const CRACKED_STIFFNESS = 1e-6;
/** A hole is filled with this share of material, which keeps the equations regular. */
const FILLING = 1e-4;

export interface Shape {
  points: number[];
  /** The share of each triangle that is material. */
  density: number[];
}

export interface Beam {
  triangles: Triple[];
  /** For each displacement, whether it is prescribed. Such nodes take no damage. */
  held: boolean[];
  /** The displacement where it is prescribed, for a lift of 1. */
  unitLoad: number[];
  timeStep: number;
}

export interface State {
  u: number[];
  damage: number[];
}

/** The share of concrete's stiffness that a triangle has. */
export function stiffnessOf([a, b, c]: Triple, density: number): number {
  const intact = ((1 - a) ** 2 + (1 - b) ** 2 + (1 - c) ** 2) / 3;
  return density * (intact + CRACKED_STIFFNESS) + (1 - density) * FILLING;
}

export function storedEnergy({ u, damage }: State, { points, density }: Shape, beam: Beam): number {
  let total = 0;
  beam.triangles.forEach((nodes, t) => {
    const element = elementOf(points, nodes);
    const stiffness = stiffnessOf(gather(damage, nodes), density[t]);
    total += element.area * stiffness * energyDensity(gradientOf(u, nodes, element), CONCRETE);
  });
  return total;
}

const penalty = (now: number, before: number, timeStep: number): number =>
  (Math.max(now - 1, 0) ** 2 + Math.max(before - now, 0) ** 2 / timeStep) / (2 * SOFTNESS);

function crackEnergy(damage: number[], before: number[], shape: Shape, beam: Beam): number {
  let total = 0;
  beam.triangles.forEach((nodes, t) => {
    const { area, dx, dy } = elementOf(shape.points, nodes);
    const now = gather(damage, nodes);
    const surface = LENGTH * (dot(now, dx) ** 2 + dot(now, dy) ** 2) + sum(now) / (3 * LENGTH);
    const at = (k: number): number => penalty(now[k], before[nodes[k]], beam.timeStep);
    const material = shape.density[t] + (1 - shape.density[t]) * FILLING;
    total += area * material * ((3 / 8) * surface + (at(0) + at(1) + at(2)) / 3);
  });
  return TOUGHNESS * total;
}

/**
 * @differentiable grad
 * @wrt state
 */
export function energy(state: State, before: number[], shape: Shape, beam: Beam): number {
  return storedEnergy(state, shape, beam) + crackEnergy(state.damage, before, shape, beam);
}

export const loadAt = (lift: number, beam: Beam): number[] => beam.unitLoad.map((it) => lift * it);

/**
 * `before` is the damage of the last step.
 * @differentiable sparse-jacobian
 * @wrt state
 */
export function imbalance(
  state: State,
  before: number[],
  shape: Shape,
  lift: number,
  beam: Beam,
): State {
  const forces = energyGrad(state, before, shape, beam).grad.state;
  return {
    u: supported(forces.u, state.u, loadAt(lift, beam), beam.held),
    damage: forces.damage.map((force, n) => (beam.held[2 * n] ? state.damage[n] : force)),
  };
}

/**
 * @differentiable sparse-jacobian
 * @wrt damage
 */
export function damageImbalance(
  damage: number[],
  u: number[],
  before: number[],
  shape: Shape,
  beam: Beam,
): number[] {
  return imbalance({ u, damage }, before, shape, 0, beam).damage;
}
