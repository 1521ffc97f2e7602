// The whole chain four times over. The functions differ in a tag, and their adjoints in memory.
import { type Metrics, metricsOf } from "../bump-mesh.js";
import { advance, type Channel, freeStream, residual } from "../euler.js";
import { costOf, deform, type Problem } from "./model.js";

/**
 * Records every iteration.
 * @differentiable grad
 * @wrt design
 */
export function naive(design: number[], problem: Problem, iterations: number): number {
  const metrics = metricsOf(deform(design, problem), problem.mesh);
  const state = freeStream(problem);
  for (let k = 0; k < iterations; k++) advance(state, metrics, problem);
  return costOf(state, problem);
}

/**
 * Keeps a few states, and repeats the iterations between them.
 * @differentiable grad
 * @wrt design
 */
export function checkpointed(design: number[], problem: Problem, iterations: number): number {
  const metrics = metricsOf(deform(design, problem), problem.mesh);
  const state = freeStream(problem);
  /** @checkpoint */
  for (let k = 0; k < iterations; k++) advance(state, metrics, problem);
  return costOf(state, problem);
}

/**
 * Records one iteration at the steady state, and reverses it again and again.
 * @differentiable grad tangent
 * @wrt design
 */
export function steady(design: number[], problem: Problem, iterations: number): number {
  const metrics = metricsOf(deform(design, problem), problem.mesh);
  const state = freeStream(problem);
  /** @fixedPoint state tolerance=1e-10 */
  for (let k = 0; k < iterations; k++) advance(state, metrics, problem);
  return costOf(state, problem);
}

/** @checkpoint */
function recomputedResidual(state: Float64Array, metrics: Metrics, channel: Channel): Float64Array {
  return residual(state, metrics, channel);
}

/**
 * The same, but the tape holds one call of the residual at a time.
 * @differentiable grad
 * @wrt design
 */
export function perCall(design: number[], problem: Problem, iterations: number): number {
  const metrics = metricsOf(deform(design, problem), problem.mesh);
  const state = freeStream(problem);
  /** @fixedPoint state tolerance=1e-10 */
  for (let k = 0; k < iterations; k++) advance(state, metrics, problem, recomputedResidual);
  return costOf(state, problem);
}
