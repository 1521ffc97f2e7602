// Proximal steps on the coefficient c, each after one improvement of the states and their adjoints.
import type { Data } from "./data.js";
import { misfitAdjoint, residualAdjoint } from "./model.ad.js";
import { direct, type Splitting } from "./splittings.js";

const FIRST_C = 4;
const [LEAST_C, GREATEST_C] = [0.1, 10];
const STEP_SIZE = 0.025;
const REGULARISATION = 1e-5;

/** Returns a function that improves all fields for c and gives their estimate of the gradient. */
export function startFields({
  side,
  edges,
  measured,
  weight,
}: Data): (c: number, splitting: Splitting) => number {
  const zeros = edges[0].map(() => 0);
  const states = edges.map((edge) => [...edge]);
  const adjoints = edges.map(() => [...zeros]);
  const source = [...zeros];
  return (c, splitting) => {
    const improve = splitting(c, side);
    let gradient = 0;
    states.forEach((u, i) => {
      improve(u, zeros);
      misfitAdjoint({ u: source.fill(0), return: -1 }, u, measured[i], weight, side);
      // The equations are symmetric, so the adjoint has the same sweep.
      improve(adjoints[i], source);
      const d = { c: 0, return: [...adjoints[i]] };
      residualAdjoint(d, u, c, side);
      gradient += d.c;
    });
    return gradient;
  };
}

/** The value of c at the start and after each step. */
export function recover(data: Data, splitting: Splitting, steps: number): number[] {
  const gradientAt = startFields(data);
  let c = FIRST_C;
  gradientAt(c, direct);
  const history = [c];
  for (let step = 0; step < steps; step++) {
    const shrunk = (c - STEP_SIZE * gradientAt(c, splitting)) / (1 + STEP_SIZE * REGULARISATION);
    c = Math.min(Math.max(shrunk, LEAST_C), GREATEST_C);
    history.push(c);
  }
  return history;
}
