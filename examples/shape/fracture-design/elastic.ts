// The same cantilever without damage.
import { displacement, strainEnergy } from "../kit/elasticity.js";
import { zeros } from "../kit/vectors.js";
import { type Cantilever, shapeOf } from "./history.js";
import { weakened } from "./settle.js";

/**
 * The force per lift, in N/m for a thickness of 1 m.
 * @differentiable grad
 * @wrt levelSet
 */
export function stiffness(levelSet: number[], beam: Cantilever): number {
  const { points, unitLoad } = beam;
  const body = weakened(zeros(levelSet.length), shapeOf({ points, levelSet }, beam).density, beam);
  return 2 * strainEnergy(displacement(points, unitLoad, body), points, body);
}
