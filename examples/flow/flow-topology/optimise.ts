// One step of the design for each step of the flow, along the gradient of that one step.
import { type Lattice, Q, WEIGHTS } from "./lattice.js";
import { stepGrad, stepHvp } from "./model.ad.js";
import { advance } from "./model.js";

const FLUID_SHARE = 0.5;
/** The rate at which the allowed share falls from 1 to that. */
const SHRINKING = 0.02;
const HIGHEST_PRICE = 1;
const WARM_UP_STEPS = 1000;
const MAX_STEPS = 3000;

// A move is the largest change of any porosity in one step.
const FIRST_MOVE = 0.1;
const NEWTON_BELOW = 1e-3;
const LAST_MOVE = 1e-5;

/** In gradient steps. Without a limit, nodes at a point of inflection jump to and fro. */
const LONGEST_NEWTON_STEP = 10;

/** In steps. The curvature changes slowly, and costs twice as much as the gradient. */
const CURVATURE_INTERVAL = 10;

export type Method = "gradient" | "Newton";

export interface Topology {
  state: Float64Array;
  design: Float64Array;
  history: { objective: number; move: number }[];
  converged: boolean;
}

const largest = (values: Float64Array): number =>
  values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

/**
 * Descends by `lengths`, with the price on fluid at which just `share` of it is left. Newton's method
 * finds that from the last price, with bisection as a safeguard.
 */
function descend(
  design: Float64Array,
  gradient: Float64Array,
  lengths: Float64Array,
  share: number,
  price: number,
): { next: Float64Array; price: number } {
  const next = new Float64Array(design.length);
  let [low, high] = [-HIGHEST_PRICE, HIGHEST_PRICE];
  for (let trials = 0; trials < 100; trials++) {
    let excess = -share * next.length;
    let response = 0;
    for (let n = 0; n < next.length; n++) {
      next[n] = Math.min(Math.max(design[n] - lengths[n] * (gradient[n] + price), 0), 1);
      excess += next[n];
      if (next[n] > 0 && next[n] < 1) response += lengths[n];
    }
    if (Math.abs(excess) < 1e-8) return { next, price };
    [low, high] = excess > 0 ? [price, high] : [low, price];
    price += excess / response;
    if (!(low < price && price < high)) price = (low + high) / 2;
  }
  throw new Error("No price of fluid gives the volume. Has the flow diverged?");
}

export function optimise(lattice: Lattice, method: Method): Topology {
  const ones = new Float64Array(lattice.sources.length / Q).fill(1);
  const state = Float64Array.from(lattice.positions.flatMap(() => WEIGHTS));
  let design: Float64Array = ones;
  for (let k = 0; k < WARM_UP_STEPS; k++) advance(state, design, lattice);
  const length = FIRST_MOVE / largest(stepGrad(state, design, lattice).grad.design);

  const history: Topology["history"] = [];
  let isNewton = false;
  let price = 0;
  let curvatures: Float64Array | undefined;
  while (history.length < MAX_STEPS) {
    // Where a Hessian is diagonal, its product with ones is that diagonal.
    const isDue = isNewton && history.length % CURVATURE_INTERVAL === 0;
    const second = isDue ? stepHvp({ design: ones }, state, design, lattice) : undefined;
    const { value, grad } = second ?? stepGrad(state, design, lattice);
    curvatures = second?.hvp.design ?? curvatures;
    const lengths = design.map((porosity, n) => {
      const curvature = curvatures?.[n] ?? 0;
      const goal = porosity - (grad.design[n] + price) / curvature;
      const isTrusted = curvature > 0 && goal > 0 && goal < 1;
      return isTrusted ? Math.min(1 / curvature, LONGEST_NEWTON_STEP * length) : length;
    });
    const share = FLUID_SHARE + (1 - FLUID_SHARE) * Math.exp(-SHRINKING * (history.length + 1));
    const descent = descend(design, grad.design, lengths, share, price);
    const move = largest(design.map((porosity, n) => descent.next[n] - porosity));
    ({ next: design, price } = descent);
    history.push({ objective: value, move });
    if (move <= LAST_MOVE) return { state, design, history, converged: true };
    isNewton ||= method === "Newton" && move <= NEWTON_BELOW;
  }
  return { state, design, history, converged: false };
}
