// The first mesh, and Griffith's criterion on it.
import { atNodes, gridMesh, type Mesh } from "../kit/mesh.js";
import { evenly, inner } from "../kit/vectors.js";
import { storedEnergyGrad } from "./model.ad.js";
import type { Specimen } from "./model.js";

export const NOTCH_RADIUS = 0.01;

type Ray = [x: number, y: number, toX: number, toY: number];

/** Rays from the notch to the square's edge, anticlockwise, with nodes that crowd at the notch. */
export function notchedSquare(refine: number): Mesh {
  const above = evenly(1, 0, 12 * refine)
    .slice(0, -1)
    .map((s): Ray => [0.5 + 0.5 * s * s, 0.5 + NOTCH_RADIUS, 0.5 + 0.5 * s, 1]);
  const around = evenly(Math.PI / 2, 1.5 * Math.PI, 16 * refine).map((angle): Ray => {
    const [x, y] = [Math.cos(angle), Math.sin(angle)];
    const reach = 0.5 / Math.max(Math.abs(x), Math.abs(y));
    return [0.5 + NOTCH_RADIUS * x, 0.5 + NOTCH_RADIUS * y, 0.5 + reach * x, 0.5 + reach * y];
  });
  const below = above.map(([x, y, toX, toY]): Ray => [x, 1 - y, toX, 1 - toY]).reverse();
  const rays = [...above, ...around, ...below];
  const fractions = evenly(0, 1, 16 * refine).map((t) => (50 ** t - 1) / 49);
  const grid = gridMesh(fractions, [...rays.keys()], () => "rising");
  const points = atNodes(grid.points, (t, ray) => {
    const [x, y, toX, toY] = rays[ray];
    return [x + t * (toX - x), y + t * (toY - y)];
  });
  return { points: points.flat(), triangles: grid.triangles };
}

/** Moves the surroundings of the first tip to the left by 1, and fades out further away. */
export const virtualExtension = (points: number[]): number[] =>
  atNodes(points, (x, y) => {
    const share = (0.3 - Math.hypot(x - 0.5, y - 0.5)) / 0.2;
    return [-Math.max(0, Math.min(1, share)), 0];
  }).flat();

/** For a lift of 1: the stored energy, and what of it the crack releases per length. */
export function releaseRate(specimen: Specimen): { energy: number; rate: number } {
  const { value, grad } = storedEnergyGrad(specimen.points, 1, specimen);
  return { energy: value, rate: -inner(grad.points, virtualExtension(specimen.points)) };
}
