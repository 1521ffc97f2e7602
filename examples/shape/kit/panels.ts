// Meshes as panels of a plot.
import type { MeshPanel } from "../../plot-mesh.js";
import type { Point } from "../../plot.js";
import { atNodes, type Mesh } from "./mesh.js";

export const meshPanel = (title: string, mesh: Mesh, more?: Partial<MeshPanel>): MeshPanel => ({
  title,
  nodes: atNodes(mesh.points, (x, y): Point => [x, y]),
  cells: mesh.triangles,
  ...more,
});

/** Only the part with |x| and |y| within the given bounds. Values must be those of the nodes. */
export function closeUp(panel: MeshPanel, halfWidth: number, halfHeight: number): MeshPanel {
  const clamp = (value: number, bound: number): number => Math.max(-bound, Math.min(bound, value));
  const inside = ([x, y]: Point): boolean => Math.abs(x) <= halfWidth && Math.abs(y) <= halfHeight;
  return {
    ...panel,
    // The nodes that no cell uses any more would still widen the picture.
    nodes: panel.nodes.map(([x, y]) => [clamp(x, halfWidth), clamp(y, halfHeight)]),
    cells: panel.cells.filter((cell) => cell.every((node) => inside(panel.nodes[node]))),
  };
}
