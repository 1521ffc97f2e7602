// A Sobolev inner product on the floor, which stands in for the Hessian.
import { floorPositions, type Mesh } from "../bump-mesh.js";
import { unitVectors } from "../vectors.js";
import { surfaceAdjoint, surfaceTangent } from "./model.ad.js";

export interface Weights {
  mass: number;
  stiffness: number;
  identity: number;
}

/** The product of heights at the positions `xs` with the weighted matrices of linear elements. */
export function applySobolev(heights: number[], xs: number[], weights: Weights): number[] {
  const product = heights.map(() => 0);
  for (let k = 0; k + 1 < xs.length; k++) {
    const length = xs[k + 1] - xs[k];
    const [mass, stiffness] = [(weights.mass * length) / 6, weights.stiffness / length];
    product[k] += (2 * mass + stiffness) * heights[k] + (mass - stiffness) * heights[k + 1];
    product[k + 1] += (mass - stiffness) * heights[k] + (2 * mass + stiffness) * heights[k + 1];
  }
  return product;
}

/** That inner product between design variables: a tangent and an adjoint of the surface for each. */
export function sobolevMatrix(design: number[], mesh: Mesh, weights: Weights): number[][] {
  const xs = floorPositions(mesh);
  return unitVectors(design.length).map((unit) => {
    const along = { design: unit, return: xs.map(() => 0) };
    surfaceTangent(along, design, mesh);
    const back = {
      design: unit.map((it) => weights.identity * it),
      return: applySobolev(along.return, xs, weights),
    };
    surfaceAdjoint(back, design, mesh);
    return back.design;
  });
}
