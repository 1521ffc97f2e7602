// Descent with a fixed step, on flows and adjoints that are carried over and never fully converged.
import { piggyback } from "adgen/solvers";
import { bump, floorPositions, type Mesh, metricsOf, pointsAbove } from "../bump-mesh.js";
import { advance, floorPressures, steadyFlow } from "../euler.js";
import { deformAdjoint, stepAdjoint } from "./model.ad.js";
import { costOf, deform, type Problem } from "./model.js";

const MACH = 0.85;
const ITERATIONS_PER_STEP = 100;

/** From a bump of height 0.05 towards the pressure on one of height 0.04. */
export function setUp(mesh: Mesh): Problem {
  const channel = { mesh, mach: MACH };
  const wanted = steadyFlow(metricsOf(pointsAbove(bump(0.04, mesh), mesh), mesh), channel);
  return {
    ...channel,
    points: pointsAbove(bump(0.05, mesh), mesh),
    controls: floorPositions(mesh).flatMap((x, node) => (x > 1 && x < 2 ? [node] : [])),
    smoothing: 0.01,
    target: floorPressures(wanted.state, mesh),
  };
}

/** Reverses one iteration at `state` repeatedly, and then the deformation. */
export function oneStepGradient(
  displacements: number[],
  state: Float64Array,
  problem: Problem,
  maxIterations: number,
  start?: Float64Array,
): { gradient: number[]; multipliers: Float64Array } {
  const { gradient, multipliers } = piggyback({
    // On a copy, so that only the multipliers move.
    stepAdjoint: (d, at, points) => stepAdjoint(d, at.slice(), points, problem),
    state,
    design: deform(displacements, problem),
    multipliers: start,
    tolerance: 1e-13,
    maxIterations,
  });
  const d = { displacements: displacements.map(() => 0), return: gradient };
  deformAdjoint(d, displacements, problem);
  return { gradient: d.displacements, multipliers };
}

export interface Design {
  points: Float64Array;
  state: Float64Array;
  cost: number;
}

/** Yields the start, and the design after each step. */
export function* descend(problem: Problem, stepSize: number, steps: number): Generator<Design> {
  let displacements = problem.controls.map(() => 0);
  let multipliers: Float64Array | undefined;
  const { state } = steadyFlow(metricsOf(problem.points, problem.mesh), problem);
  yield { points: problem.points, state: state.slice(), cost: costOf(state, problem) };
  for (let step = 0; step < steps; step++) {
    const found = oneStepGradient(displacements, state, problem, ITERATIONS_PER_STEP, multipliers);
    multipliers = found.multipliers;
    displacements = displacements.map((it, k) => it - stepSize * found.gradient[k]);
    const points = deform(displacements, problem);
    const metrics = metricsOf(points, problem.mesh);
    for (let k = 0; k < ITERATIONS_PER_STEP; k++) advance(state, metrics, problem);
    yield { points, state: state.slice(), cost: costOf(state, problem) };
  }
}

export const floorOf = (points: Float64Array, { columns }: Mesh): number[] =>
  Array.from({ length: columns }, (_, node) => points[2 * node + 1]);

/** The length of the second differences of the floor's error. */
export function roughness(points: Float64Array, mesh: Mesh): number {
  const wanted = bump(0.04, mesh);
  const error = floorOf(points, mesh).map((height, node) => height - wanted[node]);
  return Math.hypot(...error.slice(2).map((right, k) => error[k] - 2 * error[k + 1] + right));
}
