// The residual's Jacobian in blocks of 4 × 4, scattered from those of the faces, and Jacobi's method on it.
import { factorise } from "adgen/solvers";
import { rimNode } from "../bump-mesh.js";
import { addBlock, addProduct, BLOCK } from "../blocks.js";
import { conservedAt, lengthOf } from "../euler.js";
import { edgeFluxJacobian, floorFluxJacobian, rimFluxJacobian } from "./fluxes.ad.js";
import { type FlatChannel, riseAt } from "./model.js";

export interface BlockMatrix {
  edges: Int32Array;
  /** A block for each node. */
  diagonal: Float64Array;
  /** Block k is in the row of node edges[k], and the column of the edge's other node. */
  couplings: Float64Array;
}

export function assemble(state: Float64Array, floor: number[], channel: FlatChannel): BlockMatrix {
  const { mesh, mach } = channel;
  const { edges } = mesh;
  const { normals, floorNormals, rimNormals } = channel.metrics;
  const diagonal = new Float64Array((BLOCK * state.length) / 4);
  const couplings = new Float64Array(BLOCK * edges.length);
  const at = (node: number) => conservedAt(state, node);
  for (let k = 0; k < edges.length; k += 2) {
    const [i, j] = [edges[k], edges[k + 1]];
    const { jacobian } = edgeFluxJacobian(at(i), at(j), normals[k], normals[k + 1]);
    addBlock(diagonal, i, jacobian, 1);
    addBlock(couplings, k, jacobian, 1, 4);
    addBlock(couplings, k + 1, jacobian, -1);
    addBlock(diagonal, j, jacobian, -1, 4);
  }
  for (let node = 0; node < mesh.columns; node++) {
    const width = -floorNormals[2 * node + 1];
    addBlock(diagonal, node, floorFluxJacobian(at(node), width, riseAt(floor, node)).jacobian, 1);
  }
  for (let k = 0; k < rimNormals.length; k += 2) {
    const node = rimNode(mesh, k / 2);
    const { jacobian } = rimFluxJacobian(at(node), rimNormals[k], rimNormals[k + 1], mach);
    addBlock(diagonal, node, jacobian, 1);
  }
  return { edges, diagonal, couplings };
}

export function transpose({ edges, diagonal, couplings }: BlockMatrix): BlockMatrix {
  const mirrored = (k: number): number => k - (k % BLOCK) + 4 * (k % 4) + ((k % BLOCK) >> 2);
  return {
    edges,
    diagonal: diagonal.map((_, k) => diagonal[mirrored(k)]),
    // The two blocks of an edge change places.
    couplings: couplings.map((_, k) => couplings[mirrored(k) ^ BLOCK]),
  };
}

export function multiply(
  { edges, diagonal, couplings }: BlockMatrix,
  x: Float64Array,
): Float64Array {
  const product = new Float64Array(x.length);
  for (let node = 0; node < x.length / 4; node++)
    addProduct(product, node, diagonal, node, x, node);
  for (let k = 0; k < edges.length; k++)
    addProduct(product, edges[k], couplings, k, x, edges[k ^ 1]);
  return product;
}

function invertBlocks(values: Float64Array): Float64Array {
  const size = values.length / 4;
  const { solve } = factorise({
    rows: size,
    columns: size,
    rowStart: new Int32Array(size + 1).map((_, row) => 4 * row),
    columnIndex: new Int32Array(values.length).map((_, k) => 4 * Math.floor(k / BLOCK) + (k % 4)),
    values,
  });
  const columns = [0, 1, 2, 3].map((j) =>
    solve(new Float64Array(size).map((_, k) => Number(k % 4 === j))),
  );
  return values.map((_, k) => columns[k % 4][k >> 2]);
}

/** Improves `x` until its defect is `tolerance` times the right-hand side. Returns the number of sweeps. */
export function jacobi(
  matrix: BlockMatrix,
  rhs: Float64Array,
  x: Float64Array,
  { tolerance, maxSweeps }: { tolerance: number; maxSweeps: number },
): number {
  const inverses = invertBlocks(matrix.diagonal);
  const enough = tolerance * lengthOf(rhs);
  for (let sweeps = 0; sweeps < maxSweeps; sweeps++) {
    const defect = multiply(matrix, x);
    for (let k = 0; k < x.length; k++) defect[k] = rhs[k] - defect[k];
    if (lengthOf(defect) <= enough) return sweeps;
    for (let node = 0; node < x.length / 4; node++)
      addProduct(x, node, inverses, node, defect, node);
  }
  return maxSweeps;
}
