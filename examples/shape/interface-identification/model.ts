// A contaminant spreads from an unknown source and is carried downstream. The misfit to noisy
// measurements is written twice: for a source with any strength at each node, and for a moving one.
import type { Factorisation } from "adgen/solvers";
import type { Mesh } from "../kit/mesh.js";
import { loadOf, type Transport, transportResidual } from "../kit/transport.js";
import { dot, elementOf, gather, integralOfSquare, type Triple } from "../kit/triangle.js";
import { moved, zeros } from "../kit/vectors.js";

export const SOURCE_COST = 0.05;

/** The equation does not depend on the source, so its matrix is factorised once. */
export interface River {
  transport: Transport;
  factors: Factorisation;
}

export interface Survey extends River {
  measured: number[];
}

/** The part of a triangle that lies in the source. */
export interface Patch {
  nodes: Triple;
  share: number;
  /** Its centroid, in barycentric coordinates. */
  centre: Triple;
}

export const imbalance = (u: number[], load: number[], { transport }: River): number[] =>
  transportResidual(u, load, transport);

export const withFactors = (
  rhs: number[],
  transposed: boolean,
  _u: number[],
  _load: number[],
  { factors }: River,
): number[] => (transposed ? factors.solveTransposed(rhs) : factors.solve(rhs));

/** @implicit imbalance solver=withFactors */
export function concentration(load: number[], river: River): number[] {
  return river.factors.solve(load);
}

export function misfit(load: number[], survey: Survey): number {
  const { points, triangles } = survey.transport;
  const error = moved(concentration(load, survey), survey.measured, -1);
  return integralOfSquare(error, points, triangles) / 2;
}

/**
 * @differentiable grad tangent hvp
 * @wrt source
 */
export function relaxedObjective(source: number[], survey: Survey): number {
  const { points, triangles } = survey.transport;
  const cost = (SOURCE_COST / 2) * integralOfSquare(source, points, triangles);
  return misfit(loadOf(source, survey.transport), survey) + cost;
}

/**
 * The load of a source whose patches are carried by `shift` over a mesh that stays in place. A
 * test such as `levelSet > 0` has no slope, so the shape derivative is the gradient by `shift` at 0.
 */
export function shiftedLoad(shift: number[], patches: Patch[], { points }: Mesh): number[] {
  const load = zeros(points.length / 2);
  const carried = moved(points, shift);
  for (const { nodes, share, centre } of patches) {
    const { dx, dy } = elementOf(points, nodes);
    const area = share * elementOf(carried, nodes).area;
    const x = dot(centre, gather(shift, nodes, 2, 0));
    const y = dot(centre, gather(shift, nodes, 2, 1));
    for (let k = 0; k < 3; k++) load[nodes[k]] += area * (centre[k] + dx[k] * x + dy[k] * y);
  }
  return load;
}

/**
 * @differentiable grad tangent
 * @wrt shift
 */
export function shapeMisfit(shift: number[], patches: Patch[], survey: Survey): number {
  return misfit(shiftedLoad(shift, patches, survey.transport), survey);
}
