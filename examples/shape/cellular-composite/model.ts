// Sixteen stiff cells in a soft matrix, clamped below and pulled from above. The design is the
// position of every node.
import { type Body, displacement, type Material, strainEnergy } from "../kit/elasticity.js";
import {
  atNodes,
  type Edge,
  edgeLength,
  gridMesh,
  outline,
  totalArea,
  totalLength,
} from "../kit/mesh.js";
import { gather, sum, type Triple } from "../kit/triangle.js";
import { evenly, zeros } from "../kit/vectors.js";

const TRACTION = 0.1;
const MATRIX: Material = { lambda: 1, mu: 0.1 };

export interface Composite {
  points: number[];
  body: Body;
  matrix: Triple[];
  /** The triangles of each row of cells, from the top. */
  rows: Triple[][];
  interfaces: Edge[];
  top: Edge[];
}

/** A cell is four grid squares wide, and the channels around it are two. */
export function makeComposite(refine: number, cellsAcross = 4): Composite {
  const squares = 6 * cellsAcross + 2;
  const lines = evenly(0, 1, squares * refine);
  const { points, triangles } = gridMesh(lines, lines);
  const rowOf = triangles.map((nodes) => {
    const [i, j] = [0, 1].map((axis) => (squares * sum(gather(points, nodes, 2, axis))) / 3);
    return i % 6 > 2 && j % 6 > 2 ? cellsAcross - 1 - Math.floor(j / 6) : undefined;
  });
  const materials = rowOf.map((row) => {
    if (row === undefined) return MATRIX;
    const lambda = 1.2 + (0.8 * row) / (cellsAcross - 1);
    return { lambda, mu: lambda / 10 };
  });
  const inRow = (row?: number): Triple[] => triangles.filter((_, t) => rowOf[t] === row);
  const rows = Array.from({ length: cellsAcross }, (_, row) => inRow(row));
  return {
    points,
    body: { triangles, materials, held: atNodes(points, (_, y) => [y === 0, y === 0]).flat() },
    matrix: inRow(undefined),
    rows,
    interfaces: outline(rows.flat()),
    top: outline(triangles).filter((edge) => edge.every((node) => points[2 * node + 1] === 1)),
  };
}

export function pull(points: number[], top: Edge[]): number[] {
  const load = zeros(points.length);
  for (const edge of top)
    for (const node of edge) load[2 * node + 1] += (TRACTION * edgeLength(points, edge)) / 2;
  return load;
}

export function storedEnergy(points: number[], { body, top }: Composite): number {
  return strainEnergy(displacement(points, pull(points, top), body), points, body);
}

/**
 * @differentiable grad tangent
 * @wrt points
 */
export function objective(points: number[], composite: Composite): number {
  return (
    100 * storedEnergy(points, composite) +
    totalArea(points, composite.matrix) +
    0.01 * totalLength(points, composite.interfaces)
  );
}
