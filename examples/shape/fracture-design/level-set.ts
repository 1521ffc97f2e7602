// A level set on a fixed mesh, positive in the holes, and its step along a shape derivative.
import { distanceTo, zeroContour } from "../kit/contour.js";
import { atNodes, type Mesh } from "../kit/mesh.js";
import { transportFactors, transportOn } from "../kit/transport.js";
import { elementOf, gather, type Triple } from "../kit/triangle.js";
import { materialAreaGrad } from "./level-set.ad.js";

/** The share of a triangle in which a linear function is negative. */
export function negativeShare([a, b, c]: Triple): number {
  // The corner that is cut off, where its sign is not that of the other two.
  const corner = (own: number, p: number, q: number): number =>
    (own * own) / ((own - p) * (own - q));
  const cutOff = (own: number, p: number, q: number): number =>
    own < 0 ? corner(own, p, q) : 1 - corner(own, p, q);
  if (a < 0 === b < 0 && b < 0 === c < 0) return a < 0 ? 1 : 0;
  if (b < 0 === c < 0) return cutOff(a, b, c);
  return a < 0 === c < 0 ? cutOff(b, c, a) : cutOff(c, a, b);
}

/**
 * @differentiable grad
 * @wrt levelSet
 */
export function materialArea(levelSet: number[], { points, triangles }: Mesh): number {
  let area = 0;
  for (const nodes of triangles)
    area += elementOf(points, nodes).area * negativeShare(gather(levelSet, nodes));
  return area;
}

/** Staggered round holes, except at the clamped corners and at the load. */
export function perforated({ points }: Mesh): number[] {
  const centres = [0, 1, 2, 3, 4, 5, 6].flatMap((i) => {
    const rows = i % 2 ? [-1, 1] : i === 0 ? [0] : i === 6 ? [-2, 2] : [-2, 0, 2];
    return rows.map((j) => [i / 6, j / 8]);
  });
  return atNodes(
    points,
    (x, y) => 0.055 - Math.min(...centres.map(([cx, cy]) => Math.hypot(x - cx, y - cy))),
  );
}

/** Makes it a signed distance again, except at the nodes that place its zero. */
function redistanced(levelSet: number[], mesh: Mesh): number[] {
  const contour = zeroContour(levelSet, mesh);
  const isCut = (nodes: Triple): boolean => new Set(nodes.map((n) => levelSet[n] > 0)).size > 1;
  const kept = new Set(mesh.triangles.filter(isCut).flat());
  return atNodes(mesh.points, (x, y, n) =>
    kept.has(n) ? levelSet[n] : Math.sign(levelSet[n]) * distanceTo(contour, x, y),
  );
}

/** Raises or lowers it until the material has the given area. The load keeps some material around it. */
function withArea(levelSet: number[], area: number, mesh: Mesh): number[] {
  const anchor = atNodes(mesh.points, (x, y) => Math.hypot(x - 1, y) - 0.07);
  const raised = (by: number): number[] => levelSet.map((it, n) => Math.min(it + by, anchor[n]));
  let [low, high] = [-0.1, 0.1];
  while (high - low > 1e-8) {
    const middle = (low + high) / 2;
    if (materialArea(raised(middle), mesh) > area) low = middle;
    else high = middle;
  }
  return raised(low);
}

/** Moves the outline by up to `reach` down the objective's `slope`, and leaves the given area. */
export type Advance = (
  levelSet: number[],
  slope: number[],
  reach: number,
  area: number,
) => number[];

/** The derivative is smoothed over the given length. */
export function advancer(mesh: Mesh, smoothing: number): Advance {
  const { solve } = transportFactors(
    transportOn(mesh, { diffusivity: smoothing ** 2, reaction: 1 }),
  );
  const total = (values: number[]): number => values.reduce((a, b) => a + b);
  return (levelSet, slope, reach, area) => {
    const areaSlope = materialAreaGrad(levelSet, mesh).grad.levelSet;
    const [gain, cost] = [solve(slope), solve(areaSlope)];
    // Material goes to where it gains more per area than on the outline as a whole.
    const mean = total(slope) / total(areaSlope);
    const speed = gain.map((it, n) => Math.max(-1, Math.min(1, it / cost[n] / mean - 1)));
    const stepped = levelSet.map((it, n) => it - reach * speed[n]);
    return redistanced(withArea(stepped, area, mesh), mesh);
  };
}
