import { type DesignProgress, type DesignResult, oneShot } from "adgen/solvers";
import { integrate, meanSize, type Oscillator, VARIABLES } from "./model.js";
import { stepAdjoint } from "./shadow.ad.js";
import { type Shadowing, step } from "./shadow.js";

export interface Case {
  oscillator: Oscillator;
  start: number[];
  /** Steps to discard, to reach the attractor. */
  runUp: number;
  firstDesign: number;
  bestDesign: number;
  dilationWeight: number;
  stepSize: number;
}

export const CASES: Case[] = [
  {
    oscillator: "Van der Pol",
    start: [1, 0, 1],
    runUp: 0,
    firstDesign: 2,
    bestDesign: 3,
    dilationWeight: 1,
    stepSize: 25,
  },
  {
    oscillator: "Lorenz",
    start: [1, 1, 1],
    runUp: 1000,
    firstDesign: 28,
    bestDesign: 29,
    dilationWeight: 100,
    stepSize: 0.2,
  },
];

const TOLERANCE = 1e-6;
const MAX_ITERATIONS = 1000;

/** Shadows the reference at a fixed design. */
export function simulate(
  problem: Shadowing,
  design: number,
  tolerance = TOLERANCE,
): { trajectory: number[]; iterations: number } {
  const trajectory = [...problem.reference];
  for (let iterations = 1; iterations <= MAX_ITERATIONS; iterations++) {
    const before = [...trajectory];
    step(trajectory, [design], problem);
    const change = Math.sqrt(before.reduce((sum, y, k) => sum + (y - trajectory[k]) ** 2, 0));
    if (change <= tolerance) return { trajectory, iterations };
  }
  throw new Error("The shadowing iteration has not converged.");
}

/** The problem whose target is met at `bestDesign`, with the simulation that finds that target. */
export function setUp(
  { oscillator, start, runUp, firstDesign, bestDesign, dilationWeight }: Case,
  steps: number,
): { problem: Shadowing; simulation: ReturnType<typeof simulate> } {
  const settled = integrate(start, runUp, firstDesign, oscillator).slice(-VARIABLES);
  const reference = integrate(settled, steps, firstDesign, oscillator);
  const problem = { oscillator, reference, dilationWeight, target: 0 };
  const simulation = simulate(problem, bestDesign);
  return { problem: { ...problem, target: meanSize(simulation.trajectory) }, simulation };
}

export function optimise(
  { firstDesign, stepSize }: Case,
  problem: Shadowing,
  onIteration?: (progress: DesignProgress) => void,
): DesignResult<number[], number[]> {
  return oneShot({
    stepAdjoint: (d, state, design) => stepAdjoint(d, state, design, problem),
    state: problem.reference,
    design: [firstDesign],
    stepSize,
    tolerance: TOLERANCE,
    maxIterations: MAX_ITERATIONS,
    onIteration,
  });
}
