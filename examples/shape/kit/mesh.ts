// Triangle meshes: making them from grids and measuring them.
import { elementOf, gather, type Triple } from "./triangle.js";
import { zeros } from "./vectors.js";

export interface Mesh {
  /** x and y of each node in turn. */
  points: number[];
  triangles: Triple[];
}

export type Edge = [from: number, to: number];

export function atNodes<T>(points: number[], f: (x: number, y: number, node: number) => T): T[] {
  return Array.from({ length: points.length / 2 }, (_, n) =>
    f(points[2 * n], points[2 * n + 1], n),
  );
}

/** How a grid cell is divided into triangles, if it belongs to the mesh. */
export type Cut = "rising" | "falling" | "hole";

export const checkerboard = (i: number, j: number): Cut => ((i + j) % 2 ? "falling" : "rising");

/** Nodes are numbered with y fastest. */
export function gridMesh(xs: number[], ys: number[], cutOf = checkerboard): Mesh {
  const triangles: Triple[] = [];
  for (let i = 0; i + 1 < xs.length; i++)
    for (let j = 0; j + 1 < ys.length; j++) {
      const [a, b] = [i * ys.length + j, (i + 1) * ys.length + j];
      const cut = cutOf(i, j);
      if (cut === "rising") triangles.push([a, b, b + 1], [a, b + 1, a + 1]);
      if (cut === "falling") triangles.push([a, b, a + 1], [b, b + 1, a + 1]);
    }
  const used = [...new Set(triangles.flat())].sort((a, b) => a - b);
  const numbers = new Map(used.map((node, k) => [node, k]));
  return {
    points: used.flatMap((node) => [xs[Math.floor(node / ys.length)], ys[node % ys.length]]),
    triangles: triangles.map((nodes) => nodes.map((node) => numbers.get(node)!) as Triple),
  };
}

/** The edges that only one of these triangles has, each with that triangle on its left. */
export function outline(triangles: Triple[]): Edge[] {
  const edges = triangles.flatMap((nodes) => nodes.map((a, k): Edge => [a, nodes[(k + 1) % 3]]));
  const keyOf = (a: number, b: number): number => a * 2 ** 26 + b;
  const all = new Set(edges.map(([a, b]) => keyOf(a, b)));
  return edges.filter(([a, b]) => !all.has(keyOf(b, a)));
}

export const edgeLength = (points: number[], [a, b]: Edge): number =>
  Math.hypot(points[2 * b] - points[2 * a], points[2 * b + 1] - points[2 * a + 1]);

export const totalLength = (points: number[], edges: Edge[]): number =>
  edges.reduce((total, edge) => total + edgeLength(points, edge), 0);

export const totalArea = (points: number[], triangles: Triple[]): number =>
  triangles.reduce((total, nodes) => total + elementOf(points, nodes).area, 0);

/** A third of the area around each node. */
export function lumpedAreas({ points, triangles }: Mesh): number[] {
  const areas = zeros(points.length / 2);
  for (const nodes of triangles)
    for (const node of nodes) areas[node] += elementOf(points, nodes).area / 3;
  return areas;
}

/** The outward normal of an edge of an outline, as long as the edge. */
export const normalOf = (points: number[], [a, b]: Edge): [number, number] => [
  points[2 * b + 1] - points[2 * a + 1],
  points[2 * a] - points[2 * b],
];

/** At each node, half the sum of the normals of its edges. */
export function lumpedNormals(points: number[], edges: Edge[]): number[] {
  const normals = zeros(points.length);
  for (const edge of edges) {
    const [x, y] = normalOf(points, edge);
    for (const node of edge) {
      normals[2 * node] += x / 2;
      normals[2 * node + 1] += y / 2;
    }
  }
  return normals;
}

/** In degrees. It is negative if a triangle has been turned over. */
export function smallestAngle(points: number[], triangles: Triple[]): number {
  let smallest = Math.PI;
  for (const nodes of triangles) {
    const [x, y] = [gather(points, nodes, 2, 0), gather(points, nodes, 2, 1)];
    for (let a = 0; a < 3; a++) {
      const [b, c] = [(a + 1) % 3, (a + 2) % 3];
      const [ux, uy, vx, vy] = [x[b] - x[a], y[b] - y[a], x[c] - x[a], y[c] - y[a]];
      smallest = Math.min(smallest, Math.atan2(ux * vy - uy * vx, ux * vx + uy * vy));
    }
  }
  return (smallest * 180) / Math.PI;
}
