import type { MeshPanel } from "../../plot-mesh.js";
import type { Point } from "../../plot.js";
import { cornersOf, piecesOf } from "./cut.js";
import type { Cooling, Section } from "./model.js";

/** The fluid's parts of the cells, coloured by a value for each. The solid is left white. */
export function fluidPanel(
  title: string,
  { vertices, numbers }: Cooling,
  { columns }: Section,
  ofParts: number[],
): MeshPanel {
  const rows = numbers.fluid.length / columns;
  const nodes: Point[] = [
    [0, 0],
    [columns, 0],
    [columns, rows],
    [0, rows],
  ];
  const frame = [...nodes, nodes[0]];
  const cells: number[][] = [];
  const values: number[] = [];
  numbers.fluid.forEach((part, cell) => {
    const square = cornersOf(vertices, columns, cell);
    const shapes =
      numbers.solid[cell] < 0
        ? [square]
        : piecesOf(square).flatMap((it) => (it.isSolid ? [] : [it.corners]));
    for (const corners of shapes) {
      cells.push(corners.map(({ x, y }) => nodes.push([x, y]) - 1));
      values.push(ofParts[part]);
    }
  });
  return { title, nodes, cells, values, curves: [frame] };
}
