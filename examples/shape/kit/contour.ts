// Where a nodal field is zero.
import type { Point } from "../../plot.js";
import type { Mesh } from "./mesh.js";

export type Segment = [Point, Point];

export function zeroContour(field: number[], { points, triangles }: Mesh): Segment[] {
  const crossing = (a: number, b: number): Point[] => {
    if (field[a] > 0 === field[b] > 0) return [];
    const t = field[a] / (field[a] - field[b]);
    const along = (axis: number): number =>
      (1 - t) * points[2 * a + axis] + t * points[2 * b + axis];
    return [[along(0), along(1)]];
  };
  return triangles
    .map(([a, b, c]) => [...crossing(a, b), ...crossing(b, c), ...crossing(c, a)])
    .filter((ends): ends is Segment => ends.length === 2);
}

export function distanceTo(segments: Segment[], x: number, y: number): number {
  let least = Infinity;
  for (const [from, to] of segments) {
    const [dx, dy, px, py] = [to[0] - from[0], to[1] - from[1], x - from[0], y - from[1]];
    const t = Math.max(0, Math.min(1, (px * dx + py * dy) / (dx * dx + dy * dy) || 0));
    least = Math.min(least, (px - t * dx) ** 2 + (py - t * dy) ** 2);
  }
  return Math.sqrt(least);
}

/** The number of connected parts in which a field is positive. */
export function countParts(field: number[], { triangles }: Mesh): number {
  const parents = [...field.keys()];
  const rootOf = (node: number): number => {
    while (parents[node] !== node) node = parents[node] = parents[parents[node]];
    return node;
  };
  for (const nodes of triangles) {
    const [first, ...others] = nodes.filter((node) => field[node] > 0);
    for (const other of others) parents[rootOf(other)] = rootOf(first);
  }
  return parents.filter((parent, node) => parent === node && field[node] > 0).length;
}
