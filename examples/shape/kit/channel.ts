// A channel of height 6 around a unit square, which two of the examples reshape.
import { atNodes, type Edge, gridMesh, type Mesh, outline } from "./mesh.js";
import type { Flow } from "./navier-stokes.js";
import { elementOf, gather, sum, type Triple } from "./triangle.js";
import { evenly } from "./vectors.js";

const Y_LINES = [0, 0.125, 0.25, 0.375, 0.5, 0.65, 0.85, 1.15, 1.6, 2.2, 3];
const X_LINES = [...Y_LINES, 4, 5.4, 7, 8.5, 10];

export interface Channel extends Mesh {
  flow: Flow;
  obstacle: Edge[];
  /** For each node, whether it is on the channel's own boundary, which stays in place. */
  outer: boolean[];
}

function mirrored(lines: number[], refine: number): number[] {
  const half = lines.slice(1).flatMap((to, k) => evenly(lines[k], to, refine).slice(1));
  return [...half.map((it) => -it).reverse(), 0, ...half];
}

export function makeChannel(halfLength: 7 | 10, viscosity: number, refine: number): Channel {
  const xs = mirrored(X_LINES.slice(0, X_LINES.indexOf(halfLength) + 1), refine);
  const ys = mirrored(Y_LINES, refine);
  const inObstacle = (x: number, y: number): boolean => Math.max(x * x, y * y) < 0.25 + 1e-9;
  const { points, triangles } = gridMesh(xs, ys, (i, j) => {
    const [x, y] = [(xs[i] + xs[i + 1]) / 2, (ys[j] + ys[j + 1]) / 2];
    if (inObstacle(x, y)) return "hole";
    return x * y > 0 ? "rising" : "falling";
  });
  const onWall = (y: number): boolean => Math.abs(y) === ys.at(-1);
  const prescribed = atNodes(points, (x, y, node) => {
    if (onWall(y) || inObstacle(x, y)) return [{ node, speed: 0 }];
    return x === xs[0] ? [{ node, speed: Math.cos((Math.PI * y) / 6) }] : [];
  }).flat();
  const outer = atNodes(points, (x, y) => onWall(y) || Math.abs(x) === xs.at(-1));
  const obstacle = outline(triangles).filter(([node]) => !outer[node]);
  return { points, triangles, flow: { triangles, viscosity, prescribed }, obstacle, outer };
}

/** The area and its two first moments. Holding the fluid's holds the obstacle's volume and centre. */
function moments(points: number[], triangles: Triple[]): Triple {
  const total: Triple = [0, 0, 0];
  for (const nodes of triangles) {
    const { area } = elementOf(points, nodes);
    total[0] += area;
    total[1] += (area * sum(gather(points, nodes, 2, 0))) / 3;
    total[2] += (area * sum(gather(points, nodes, 2, 1))) / 3;
  }
  return total;
}

/** How far the obstacle's volume and barycentre are from those of the channel as it was made. */
export function geometricDefect(points: number[], channel: Channel): Triple {
  const now = moments(points, channel.triangles);
  const first = moments(channel.points, channel.triangles);
  return [now[0] - first[0], now[1] - first[1], now[2] - first[2]];
}

/** As text: length × height. */
export function obstacleSize(points: number[], { obstacle }: Channel): string {
  const extents = [0, 1].map((axis) => {
    const along = obstacle.map(([node]) => points[2 * node + axis]);
    return (Math.max(...along) - Math.min(...along)).toFixed(2);
  });
  return extents.join(" × ");
}
