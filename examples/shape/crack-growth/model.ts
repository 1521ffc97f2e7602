// A notched steel square of 1 mm, clamped below and lifted above, in N and mm. The crack is the
// notch's outline, and it grows where that lowers the sum of stored and surface energy.
import { type Body, displacement, strainEnergy } from "../kit/elasticity.js";
import { atNodes, type Edge, type Mesh, outline, totalArea, totalLength } from "../kit/mesh.js";

export const TOUGHNESS = 2.7;
const STEEL = { lambda: 121_150, mu: 80_770 };
/** Keeps the notch from widening. */
const AREA_COST = 1;

export interface Specimen extends Mesh {
  body: Body;
  /** The displacement where it is prescribed, for a lift of 1. */
  unitLoad: number[];
  /** In order, from the lower lip round the tip to the upper lip. */
  notch: Edge[];
  /** For each node, whether it is on the square's edge. */
  outer: boolean[];
}

export function specimenOf({ points, triangles }: Mesh): Specimen {
  const near = (a: number, b: number): boolean => Math.abs(a - b) < 1e-9;
  const onEdge = (coordinate: number): boolean => near(coordinate, 0) || near(coordinate, 1);
  const outer = atNodes(points, (x, y) => onEdge(x) || onEdge(y));
  const edges = outline(triangles).filter(([a, b]) => !outer[a] || !outer[b]);
  const notch = edges.filter(([a]) => outer[a]);
  while (notch.length < edges.length) notch.push(edges.find(([a]) => a === notch.at(-1)![1])!);
  const held = atNodes(points, (_, y) => [onEdge(y), onEdge(y)]).flat();
  const unitLoad = atNodes(points, (_, y) => [0, Number(near(y, 1))]).flat();
  const body = { triangles, materials: triangles.map(() => STEEL), held };
  return { points, triangles, body, unitLoad, notch, outer };
}

/**
 * @differentiable grad tangent
 * @wrt points, lift
 */
export function storedEnergy(points: number[], lift: number, { body, unitLoad }: Specimen): number {
  const load = unitLoad.map((it) => lift * it);
  return strainEnergy(displacement(points, load, body), points, body);
}

/**
 * The outline runs along both faces of the crack, and so counts half.
 * @differentiable grad
 * @wrt points
 */
export function crackCost(points: number[], { notch, triangles }: Specimen): number {
  return (
    (TOUGHNESS / 2) * totalLength(points, notch) + AREA_COST * (1 - totalArea(points, triangles))
  );
}
