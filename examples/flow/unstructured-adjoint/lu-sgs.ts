// The approximate Jacobian P = (D + L) D⁻¹ (D + U) of the lower–upper symmetric Gauss–Seidel method.
import { addBlock, addProduct, addToDiagonal, BLOCK } from "../blocks.js";
import type { Mesh, Metrics } from "../bump-mesh.js";
import {
  type Conserved,
  conservedAt,
  gasAt,
  gasOf,
  physicalFlux,
  waveRate,
  waveRates,
} from "../euler.js";
import { fluxJacobian } from "./lu-sgs.ad.js";

const COURANT = 10;
const OVERESTIMATE = 1.01;

export interface Preconditioner {
  /** A multiple of the identity for each node. */
  diagonal: Float64Array;
  /** Block k of −L or −U is in the row of node edges[k], and the column of the edge's other node. */
  couplings: Float64Array;
}

/**
 * @differentiable jacobian
 * @wrt conserved
 */
export function flux(conserved: Conserved, nx: number, ny: number): Conserved {
  return physicalFlux(gasOf(conserved), nx, ny);
}

/**
 * It changes the way to the steady state, but not that state.
 * @passive
 */
export function preconditionerAt(
  state: Float64Array,
  metrics: Metrics,
  mesh: Mesh,
): Preconditioner {
  const { edges } = mesh;
  const couplings = new Float64Array(BLOCK * edges.length);
  for (let k = 0; k < edges.length; k++) {
    const neighbour = edges[k ^ 1];
    const sign = k % 2 === 0 ? 1 : -1;
    const [nx, ny] = [sign * metrics.normals[k & ~1], sign * metrics.normals[k | 1]];
    addBlock(couplings, k, fluxJacobian(conservedAt(state, neighbour), nx, ny).jacobian, -1 / 2);
    addToDiagonal(couplings, k, (OVERESTIMATE * waveRate(gasAt(state, neighbour), nx, ny)) / 2);
  }
  const diagonal = waveRates(state, metrics, mesh).map(
    (it) => it * (1 / COURANT + OVERESTIMATE / 2),
  );
  return { diagonal, couplings };
}

/** Solves Px = rhs. Its adjoint, which solves with Pᵀ, is generated with the rest. */
export function sweep(
  { diagonal, couplings }: Preconditioner,
  rhs: Float64Array,
  { edges }: Mesh,
): Float64Array {
  const sums = rhs.slice();
  const x = new Float64Array(rhs.length);
  const settle = (node: number): void => {
    for (let k = 4 * node; k < 4 * node + 4; k++) x[k] = sums[k] / diagonal[node];
  };
  let k = 0;
  for (let node = 0; node < diagonal.length; node++) {
    settle(node);
    for (; k < edges.length && edges[k] === node; k += 2)
      addProduct(sums, edges[k + 1], couplings, k + 1, x, node);
  }
  for (let node = diagonal.length - 1; node >= 0; node--) {
    for (; k > 0 && edges[k - 2] === node; k -= 2)
      addProduct(sums, node, couplings, k - 2, x, edges[k - 1]);
    settle(node);
  }
  return x;
}
