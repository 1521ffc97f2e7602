// Steady transport through cells of varying conductivity k, on any mesh.
import { newton } from "adgen/solvers";
import { defectSparseJacobian } from "./transport.ad.js";

export interface Mesh {
  /** For each cell: its neighbours, or −1 at the boundary. */
  neighbours: Int32Array;
  sides: number;
  /** The flow along each axis, which makes the equations unsymmetric. */
  wind: number;
}

/** @differentiable sparse-jacobian
 *  @wrt u */
export function defect(
  u: Float64Array,
  k: Float64Array,
  { neighbours, sides, wind }: Mesh,
): Float64Array {
  const balance = new Float64Array(u.length);
  for (let cell = 0; cell < u.length; cell++) {
    let outflow = 0;
    for (let side = 0; side < sides; side++) {
      const other = neighbours[sides * cell + side];
      const conductance = other < 0 ? k[cell] : (k[cell] + k[other]) / 2;
      outflow += (conductance + (side % 2) * wind) * (other < 0 ? u[cell] : u[cell] - u[other]);
    }
    balance[cell] = outflow - 1 / u.length;
  }
  return balance;
}

/** @implicit defect */
function solve(k: Float64Array, mesh: Mesh): Float64Array {
  return newton({
    residual: (u: Float64Array) => defect(u, k, mesh),
    jacobian: (u) => defectSparseJacobian(u, k, mesh).jacobian,
    x0: new Float64Array(k.length),
  }).x;
}

/** @differentiable grad
 *  @wrt k */
export function energy(k: Float64Array, mesh: Mesh): number {
  let sum = 0;
  for (const u of solve(k, mesh)) sum += u * u;
  return sum;
}
