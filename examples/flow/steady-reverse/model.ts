// Inverse design of the bump. The chain is: smooth the displacements of the floor's nodes, deform the
// mesh, solve the flow, and compare the pressure with a target.
import { type Mesh, metricsOf } from "../bump-mesh.js";
import { advance, type Channel, pressureMisfit } from "../euler.js";

const SMOOTHING_SWEEPS = 20;
const DEFORMING_SWEEPS = 50;

export interface Problem extends Channel {
  /** Before the deformation. */
  points: Float64Array;
  /** The nodes of the floor that may move. They are neighbours. */
  controls: number[];
  /** ε in (1 − ε d²/dx²) smoothed = displacements. */
  smoothing: number;
  target: number[];
}

function smooth(displacements: number[], { points, smoothing }: Problem): number[] {
  const weight = smoothing / (points[2] - points[0]) ** 2;
  let smoothed = displacements;
  for (let sweep = 0; sweep < SMOOTHING_SWEEPS; sweep++) {
    const old = [0, ...smoothed, 0];
    smoothed = displacements.map(
      (it, k) => (it + weight * (old[k] + old[k + 2])) / (1 + 2 * weight),
    );
  }
  return smoothed;
}

/** Jacobi sweeps for Laplace's equation, which leave the boundary as it is. */
function spreadInwards(lifts: Float64Array, { columns, rows }: Mesh): void {
  for (let sweep = 0; sweep < DEFORMING_SWEEPS; sweep++) {
    const old = lifts.slice();
    for (let row = 1; row < rows - 1; row++) {
      for (let n = row * columns + 1; n < (row + 1) * columns - 1; n++) {
        lifts[n] = (old[n - 1] + old[n + 1] + old[n - columns] + old[n + columns]) / 4;
      }
    }
  }
}

/**
 * @differentiable adjoint
 * @wrt displacements
 */
export function deform(displacements: number[], problem: Problem): Float64Array {
  const points = problem.points.slice();
  const lifts = new Float64Array(points.length / 2);
  smooth(displacements, problem).forEach((lift, k) => (lifts[problem.controls[k]] = lift));
  spreadInwards(lifts, problem.mesh);
  lifts.forEach((lift, node) => (points[2 * node + 1] += lift));
  return points;
}

export const costOf = (state: Float64Array, { target, mesh }: Problem): number =>
  pressureMisfit(state, target, mesh) / 2;

/**
 * One iteration of the flow on the points `design`, and the cost after it.
 * @differentiable adjoint
 * @wrt state, design
 */
export function step(state: Float64Array, design: Float64Array, problem: Problem): number {
  advance(state, metricsOf(design, problem.mesh), problem);
  return costOf(state, problem);
}
