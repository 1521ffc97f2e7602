// A trust region around the coarse model, which is scaled to have the fine one's value and gradient.
import { minimize } from "adgen/solvers";
import {
  areaChangeJacobian,
  coarseLossGrad,
  correctedLossGrad,
  overreachJacobian,
} from "./model.ad.js";
import type { Correction } from "./model.js";

const FIRST_RADIUS = 0.02;
const LARGEST_RADIUS = 0.05;

/** The area is a linear constraint that every step meets, so the paper's merit function is the loss. */
export const LIMITS = { lower: -0.05, upper: 0.05, equalities: areaChangeJacobian };

export interface Evaluation {
  value: number;
  grad: { design: number[] };
}

export interface Cycle {
  design: number[];
  loss: number;
  radius: number;
}

export function correctionAt(centre: number[], fine: Evaluation): Correction {
  const coarse = coarseLossGrad(centre);
  const ratio = fine.value / coarse.value;
  const slopes = fine.grad.design.map(
    (it, k) => (it - ratio * coarse.grad.design[k]) / coarse.value,
  );
  return { centre, ratio, slopes };
}

/** Yields the start, and the design after each cycle. Each costs one call of `fineGrad`. */
export function* trustRegion(
  fineGrad: (design: number[]) => Evaluation,
  start: number[],
  cycles: number,
): Generator<Cycle> {
  let [design, fine, radius] = [start, fineGrad(start), FIRST_RADIUS];
  yield { design, loss: fine.value, radius };
  for (let cycle = 0; cycle < cycles; cycle++) {
    const correction = correctionAt(design, fine);
    const { x, value: predicted } = minimize({
      ...LIMITS,
      gradient: (at: number[]) => correctedLossGrad(at, correction),
      inequalities: (at) => overreachJacobian(at, design, radius),
      x0: design,
    });
    const trial = fineGrad(x);
    const agreement = (fine.value - trial.value) / (fine.value - predicted);
    const length = Math.hypot(...x.map((it, k) => it - design[k]));
    if (!(agreement >= 0.1)) radius /= 2;
    else if (agreement > 0.75) radius = Math.min(2 * length, LARGEST_RADIUS);
    if (trial.value <= fine.value) [design, fine] = [x, trial];
    yield { design, loss: fine.value, radius };
  }
}
