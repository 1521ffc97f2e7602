// An ODE as n equations f(x, p) = 0. On each interval of a uniform mesh the solution is a quartic,
// and x lists its values at the five nodes: interval by interval, node by node, state by state.
import { BASIS_AT_END, basisAt, NODES, SLOPES_AT_NODES } from "./basis.js";
import { type Model, rates } from "./models.js";

export interface System {
  model: Model;
  start: number;
  intervals: number;
  width: number;
  /** The measured initial values. */
  initial: number[];
  /** Whether the initial values are fitted too. They then leave x and are the last entries of p. */
  isExtended: boolean;
  /** The solver's starting point. */
  x0: number[];
}

function initialValues(p: number[], system: System): number[] {
  return system.isExtended ? p.slice(p.length - system.initial.length) : system.initial;
}

function nodeValues(x: number[], p: number[], system: System): number[] {
  return system.isExtended ? initialValues(p, system).concat(x) : x;
}

/** The sum of one state's values at the nodes of an interval, each times its weight. */
function combine(weights: number[], values: number[], first: number, states: number): number {
  let sum = 0;
  for (let k = 0; k < weights.length; k++) sum += weights[k] * values[first + k * states];
  return sum;
}

/**
 * The ODE holds at the Gauss points, and each interval starts where the one before it ends.
 * @differentiable jacobian
 * @wrt x
 */
export function equations(x: number[], p: number[], system: System): number[] {
  const states = system.initial.length;
  const initial = initialValues(p, system);
  const values = nodeValues(x, p, system);
  const y = new Array<number>(states).fill(0);
  const slope = new Array<number>(states).fill(0);
  const f: number[] = [];

  if (!system.isExtended) for (let s = 0; s < states; s++) f.push(values[s] - initial[s]);
  for (let interval = 0; interval < system.intervals; interval++) {
    const first = interval * NODES.length * states;
    for (let node = 1; node < NODES.length; node++) {
      for (let s = 0; s < states; s++) y[s] = values[first + node * states + s];
      rates(system.model, y, p, initial, slope);
      for (let s = 0; s < states; s++) {
        f.push(combine(SLOPES_AT_NODES[node], values, first + s, states) - system.width * slope[s]);
      }
    }
    if (interval === system.intervals - 1) break;
    const next = first + NODES.length * states;
    for (let s = 0; s < states; s++) {
      f.push(values[next + s] - combine(BASIS_AT_END, values, first + s, states));
    }
  }
  return f;
}

/**
 * The same equations, for their Jacobian f_p.
 * @differentiable jacobian
 * @wrt p
 */
export function equationsInP(x: number[], p: number[], system: System): number[] {
  return equations(x, p, system);
}

/** The solution at the given times, with a row for each state. */
export function sample(x: number[], p: number[], system: System, times: number[]): number[][] {
  const states = system.initial.length;
  const values = nodeValues(x, p, system);
  const rows: number[][] = system.initial.map(() => []);
  for (const time of times) {
    const position = (time - system.start) / system.width;
    const interval = Math.min(Math.floor(position), system.intervals - 1);
    const weights = basisAt(position - interval);
    const first = interval * NODES.length * states;
    for (let s = 0; s < states; s++) rows[s].push(combine(weights, values, first + s, states));
  }
  return rows;
}
