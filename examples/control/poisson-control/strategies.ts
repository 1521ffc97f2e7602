// Four ways to the gradient through Newton's method, and the optimisation around them.
import {
  type DesignResult,
  minimize,
  piggyback,
  reverseAccumulation,
  type ReverseAccumulationOptions,
} from "adgen/solvers";
import type { Cell } from "./mesh.js";
import { dualGrad, stepAdjoint, unrolledGrad } from "./model.ad.js";
import { initialState, step } from "./model.js";

interface Evaluation {
  objective: number;
  gradient: number[];
}

export type Strategy = (
  design: number[],
  mesh: Cell[],
  tolerance: number,
) => Evaluation & { iterations?: number; adjointEvaluations?: number };

function optionsFor(
  design: number[],
  mesh: Cell[],
  tolerance: number,
): ReverseAccumulationOptions<number[], number[]> {
  return {
    step: (y, u) => step(y, u, mesh),
    stepAdjoint: (d, y, u) => stepAdjoint(d, y, u, mesh),
    state: initialState(mesh),
    design,
    tolerance,
  };
}

function ifConverged(result: DesignResult<number[], number[]>): Evaluation {
  if (!result.converged) throw new Error(`Newton's method ended as "${result.status}".`);
  return result;
}

const fromGrad = ({ value, grad }: ReturnType<typeof dualGrad>): Evaluation => ({
  objective: value,
  gradient: grad.design,
});

export const STRATEGIES: Record<string, Strategy> = {
  "reverse accumulation": (...args) => ifConverged(reverseAccumulation(optionsFor(...args))),
  piggyback: (...args) => ifConverged(piggyback(optionsFor(...args))),
  "two-phase": (...args) => fromGrad(unrolledGrad(...args)),
  "exact dual": (...args) => fromGrad(dualGrad(...args)),
};

/** The area or length that each design variable stands for. */
const sizes = (mesh: Cell[]): number[] => [
  ...mesh.map(({ area }) => area),
  ...mesh.map(({ edge }) => edge).filter((edge) => edge > 0),
];

export const initialDesign = (mesh: Cell[]): number[] => sizes(mesh).map(() => 0.5);

/** Keeps −1 ≤ v ≤ 1 and 0 ≤ u ≤ 1. `history` has the objective at the start and after each step. */
export function optimise(
  strategy: Strategy,
  mesh: Cell[],
  tolerance: number,
): { design: number[]; objective: number; history: number[] } {
  const history: number[] = [];
  const { x, value, converged, status } = minimize({
    gradient(design) {
      const { objective, gradient } = strategy(design, mesh, tolerance);
      return { value: objective, grad: { design: gradient } };
    },
    x0: initialDesign(mesh),
    lower: sizes(mesh).map((_, k) => (k < mesh.length ? -1 : 0)),
    upper: 1,
    metric: sizes(mesh),
    // A long step would throw u onto 0, where its gradient vanishes.
    maxStep: 0.1,
    gtol: 1e-5,
    onIteration: ({ value }) => history.push(value),
  });
  if (!converged) throw new Error(`The optimisation ended as "${status}".`);
  return { design: x, objective: value, history };
}
