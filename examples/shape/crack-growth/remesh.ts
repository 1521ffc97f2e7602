// A new mesh around a given notch, fine at its tip: a constrained Delaunay triangulation of the
// outline and of rings of nodes.
import Delaunator from "delaunator";
import type { Point } from "../../plot.js";
import { distanceTo, type Segment } from "../kit/contour.js";
import type { Edge, Mesh } from "../kit/mesh.js";
import type { Triple } from "../kit/triangle.js";
import { Constrainautor } from "./constrainautor.mjs";
import type { Specimen } from "./model.js";

const TIP_SIZE = 0.003;
/** Edges grow by this much of their distance from the tip. */
const GRADING = 0.25;
const LARGEST_SIZE = 0.08;

type Sizing = (at: Point) => number;

const distance = (a: Point, b: Point): number => Math.hypot(a[0] - b[0], a[1] - b[1]);

export function notchCurve({ points, notch }: Specimen): Point[] {
  return [notch[0][0], ...notch.map(([, to]) => to)].map((n) => [points[2 * n], points[2 * n + 1]]);
}

export const tipOf = (curve: Point[]): Point => curve.reduce((a, b) => (b[0] < a[0] ? b : a));

/** Drops the nodes that are closer than needed, where the curve does not change by it. */
function thinned(curve: Point[], sizeAt: Sizing): Point[] {
  const kept = [curve[0]];
  for (let k = 1; k + 1 < curve.length; k++) {
    const [before, node, after] = [kept.at(-1)!, curve[k], curve[k + 1]];
    const size = sizeAt(node);
    const isStraight = distanceTo([[before, after]], ...node) < 0.05 * size;
    if (!isStraight || distance(before, after) > 1.3 * size) kept.push(node);
  }
  return [...kept, curve.at(-1)!];
}

/** Nodes from `a` up to but not including `b`. */
function divided(a: Point, b: Point, sizeAt: Sizing): Point[] {
  const middle: Point = [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2];
  if (distance(a, b) <= 1.4 * sizeAt(middle)) return [a];
  return [...divided(a, middle, sizeAt), ...divided(middle, b, sizeAt)];
}

function rings([x, y]: Point, sizeAt: Sizing): Point[] {
  const nodes: Point[] = [];
  for (let ring = 0, radius = 0; radius < 1.2; ring++) {
    radius += 0.9 * sizeAt([x + radius, y]);
    const count = Math.round((2 * Math.PI * radius) / sizeAt([x + radius, y]));
    for (let k = 0; k < count; k++) {
      const angle = (Math.PI * (2 * k + (ring % 2))) / count;
      nodes.push([x - radius * Math.cos(angle), y + radius * Math.sin(angle)]);
    }
  }
  return nodes;
}

function encloses(sides: Segment[], [x, y]: Point): boolean {
  const crossings = sides.filter(
    ([a, b]) => a[1] > y !== b[1] > y && x < a[0] + ((y - a[1]) * (b[0] - a[0])) / (b[1] - a[1]),
  );
  return crossings.length % 2 === 1;
}

export function meshAround(curve: Point[], refine: number): Mesh {
  const tip = tipOf(curve);
  const sizeAt: Sizing = (at) =>
    Math.min(TIP_SIZE + GRADING * distance(at, tip), LARGEST_SIZE) / refine;
  const corners: Point[] = [...thinned(curve, sizeAt), [1, 1], [0, 1], [0, 0], [1, 0]];
  const border = corners.flatMap((a, k) => divided(a, corners[(k + 1) % corners.length], sizeAt));
  const edges = border.map((_, k): Edge => [k, (k + 1) % border.length]);
  const sides = edges.map(([a, b]): Segment => [border[a], border[b]]);
  const inner = rings(tip, sizeAt).filter(
    (node) => encloses(sides, node) && distanceTo(sides, ...node) > 0.55 * sizeAt(node),
  );
  const nodes = [...border, ...inner];

  const delaunay = new Delaunator(nodes.flat());
  new Constrainautor(delaunay).constrainAll(edges);
  const triangles: Triple[] = [];
  for (let t = 0; t < delaunay.triangles.length; t += 3) {
    // The library's triangles run clockwise.
    const [c, b, a] = delaunay.triangles.subarray(t, t + 3);
    const centre = (axis: number): number => (nodes[a][axis] + nodes[b][axis] + nodes[c][axis]) / 3;
    if (encloses(sides, [centre(0), centre(1)])) triangles.push([a, b, c]);
  }
  return { points: nodes.flat(), triangles };
}
