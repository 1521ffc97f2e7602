// Diffusion between cells, as a network of conductances. The filter, the flow and the heat are each one.
import { factorise } from "adgen/solvers";
import { imbalanceSparseJacobian } from "./network.ad.js";

export interface Network {
  links: { from: number; to: number; conductance: number }[];
  /** For each cell, the conductance to a value of zero. */
  leaks: number[];
  sources: number[];
}

/**
 * @differentiable sparse-jacobian
 * @wrt values
 */
export function imbalance(values: number[], { links, leaks, sources }: Network): number[] {
  const outflow = values.map((value, k) => leaks[k] * value - sources[k]);
  for (const { from, to, conductance } of links) {
    const flux = conductance * (values[from] - values[to]);
    outflow[from] += flux;
    outflow[to] -= flux;
  }
  return outflow;
}

/** @implicit imbalance */
export function balance(network: Network): number[] {
  return factorise(imbalanceSparseJacobian(network.sources, network).jacobian).solve(
    network.sources,
  );
}

/** Helmholtz's filter on a grid that is held by rows, with its radius in cells. */
export function filtered(design: number[], columns: number, radius: number): number[] {
  const conductance = radius ** 2 / 12;
  const links: Network["links"] = [];
  for (let cell = 0; cell < design.length; cell++) {
    if (cell % columns > 0) links.push({ from: cell - 1, to: cell, conductance });
    if (cell >= columns) links.push({ from: cell - columns, to: cell, conductance });
  }
  return balance({ links, leaks: design.map(() => 1), sources: design });
}
