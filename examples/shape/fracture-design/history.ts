// The objective: minus the work that the cantilever takes up over the whole loading.
import { atNodes, gridMesh } from "../kit/mesh.js";
import { gather } from "../kit/triangle.js";
import { evenly, zeros } from "../kit/vectors.js";
import { negativeShare } from "./level-set.js";
import { type Beam, type Shape, type State, storedEnergy } from "./model.js";
import { settle } from "./settle.js";

const DURATION = 0.9;

export interface Cantilever extends Beam {
  points: number[];
  /** For each load step, the share of the full lift. */
  ramp: number[];
}

/** 1 m × 0.5 m, clamped on the left and lifted by the middle 0.1 m of its right end. */
export function makeCantilever(rows: number, steps = 6): Cantilever {
  const { points, triangles } = gridMesh(evenly(0, 1, 2 * rows), evenly(-0.25, 0.25, rows));
  const isLifted = atNodes(points, (x, y) => x === 1 && Math.abs(y) < 0.05 + 1e-9);
  return {
    points,
    triangles,
    held: isLifted.flatMap((lifted, n) => new Array(2).fill(lifted || points[2 * n] === 0)),
    unitLoad: isLifted.flatMap((lifted) => [0, Number(lifted)]),
    timeStep: DURATION / steps,
    ramp: evenly(0, DURATION, steps)
      .slice(1)
      .map((time) => Math.min(1.2 * time, 1)),
  };
}

export interface Design {
  points: number[];
  /** Positive in the holes. */
  levelSet: number[];
}

export const shapeOf = ({ points, levelSet }: Design, { triangles }: Beam): Shape => ({
  points,
  density: triangles.map((nodes) => negativeShare(gather(levelSet, nodes))),
});

/** Throws `Cracked` once the damage passes `limit`. */
export function* simulate(
  design: Design,
  lift: number,
  beam: Cantilever,
  limit = Infinity,
): Generator<State> {
  const shape = shapeOf(design, beam);
  let damage = zeros(design.levelSet.length);
  for (const share of beam.ramp) {
    const state = settle(damage, shape, share * lift, beam, damage, limit);
    damage = state.damage;
    yield state;
  }
}

export const workOf = (state: State, shape: Shape, beam: Beam): number =>
  2 * beam.timeStep * storedEnergy(state, shape, beam);

/**
 * The gradient keeps the damage of a few steps, and solves the others again.
 * @differentiable grad tangent
 * @wrt design
 */
export function objective(design: Design, lift: number, beam: Cantilever): number {
  const shape = shapeOf(design, beam);
  let damage = zeros(design.levelSet.length);
  let work = 0;
  /** @checkpoint */
  for (const share of beam.ramp) {
    const state = settle(damage, shape, share * lift, beam, damage);
    work += workOf(state, shape, beam);
    damage = state.damage;
  }
  return -work;
}

/**
 * The same for a loading that has been simulated, whose `states` start the solver. The gradient
 * stores every step.
 * @differentiable grad
 * @wrt design
 */
export function objectiveNear(
  design: Design,
  lift: number,
  beam: Cantilever,
  states: State[],
): number {
  const shape = shapeOf(design, beam);
  let damage = zeros(design.levelSet.length);
  let work = 0;
  beam.ramp.forEach((share, step) => {
    const state = settle(damage, shape, share * lift, beam, states[step].damage);
    work += workOf(state, shape, beam);
    damage = state.damage;
  });
  return -work;
}
