// Reduced SQP: least drag with one quantity held, on flows and adjoints that need not have converged.
import { factorise, piggyback } from "adgen/solvers";
import { largest } from "../vectors.js";
import { type Channel, freeStream } from "../euler.js";
import { areaGrad, stepAdjoint } from "./model.ad.js";
import type { Force } from "./model.js";
import { sobolevMatrix, type Weights } from "./sobolev.js";

const BUMPS = 5;

/** A force, with its gradient and what is needed to go on iterating. */
export interface Estimate {
  state: Float64Array;
  multipliers: Float64Array;
  objective: number;
  gradient: number[];
  adjointEvaluations: number;
}

export type Start = { design: number[] } & Record<Force, Estimate>;

export interface Method {
  weights: Weights;
  held: "area" | "lift";
  /** Of flow and adjoint in each update. They end earlier once they have converged. */
  piggybackSteps: number;
  /** The largest change of a design variable in one update. */
  cap: number;
}

export interface Iterate {
  design: number[];
  state: Float64Array;
  drag: number;
  /** Of the quantity that is held. */
  drift: number;
  /** So far. */
  adjointEvaluations: number;
}

export function estimate(
  force: Force,
  design: number[],
  channel: Channel,
  from: { state: Float64Array; multipliers?: Float64Array },
  limits: { maxIterations?: number; tolerance: number },
): Estimate {
  return piggyback({
    stepAdjoint: (d, state, at) => stepAdjoint(d, state, at, channel, force),
    state: from.state,
    multipliers: from.multipliers,
    design,
    ...limits,
  });
}

/** The first design, with its flow and both adjoints converged. */
export function start(channel: Channel): Start {
  const design = new Array<number>(BUMPS).fill(0);
  const converge = (force: Force, state: Float64Array): Estimate =>
    estimate(force, design, channel, { state }, { tolerance: 1e-12 });
  const drag = converge("drag", freeStream(channel));
  return { design, drag, lift: converge("lift", drag.state) };
}

/** The least of ½vᵀBv + gᵀv with normalᵀv = −drift. */
function constrainedStep(b: number[][], g: number[], normal: number[], drift: number): number[] {
  const system = [...b.map((row, k) => [...row, normal[k]]), [...normal, 0]];
  return factorise(system)
    .solve([...g, drift].map((it) => -it))
    .slice(0, -1);
}

/** Yields the iterate before each update, and after the last. */
export function* optimise(
  first: Start,
  channel: Channel,
  { weights, held, piggybackSteps, cap }: Method,
  updates: number,
): Generator<Iterate> {
  const { mesh } = channel;
  let { design, drag, lift } = first;
  let adjointEvaluations = 0;
  const constraint = (): { objective: number; gradient: number[] } => {
    if (held === "lift") return lift;
    const { value, grad } = areaGrad(design, mesh);
    return { objective: value, gradient: grad.design };
  };
  const refresh = (force: Force, last: Estimate): Estimate => {
    const limits = { maxIterations: piggybackSteps, tolerance: 1e-6 };
    const next = estimate(force, design, channel, last, limits);
    adjointEvaluations += next.adjointEvaluations;
    return next;
  };
  const wanted = constraint().objective;
  for (let update = 0; ; update++) {
    const { objective, gradient: normal } = constraint();
    const drift = objective - wanted;
    yield { design, state: drag.state, drag: drag.objective, drift, adjointEvaluations };
    if (update === updates) return;

    const move = constrainedStep(
      sobolevMatrix(design, mesh, weights),
      drag.gradient,
      normal,
      drift,
    );
    const shortening = Math.min(1, cap / largest(move));
    design = design.map((it, k) => it + shortening * move[k]);
    drag = refresh("drag", drag);
    if (held === "lift") lift = refresh("lift", lift);
  }
}
