// A panel that draws a mesh to scale, with a colour for each cell.
import type { PanelSpec, Point } from "./plot.js";

export interface MeshPanel {
  title: string;
  nodes: readonly Point[];
  /** The nodes around each cell. */
  cells: readonly (readonly number[])[];
  /** One for each cell, or else for each node. Without them the cells' edges are drawn. */
  values?: ArrayLike<number>;
  /** Draws the edges over the colours too. */
  edges?: boolean;
  /** Lines on top, such as a wall or a crack. */
  curves?: readonly (readonly Point[])[];
  /** Enlarges y against x. Default: 1. */
  stretch?: number;
}

/** Cells of one level of colour are one path, which keeps the file small. */
const LEVELS = 32;

function rangeOf(values: number[]): [number, number] {
  return [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
}

function groupByLevel(rings: Point[][], values: number[]): Map<number, Point[][]> {
  const [least, most] = rangeOf(values);
  const step = (most - least) / (LEVELS - 1) || 1;
  const groups = new Map<number, Point[][]>();
  rings.forEach((ring, k) => {
    const level = least + step * Math.round((values[k] - least) / step);
    if (!groups.has(level)) groups.set(level, []);
    groups.get(level)!.push(ring);
  });
  return groups;
}

/** The longer side of the picture is `size` pixels. */
export function meshSpec(panel: MeshPanel, size: number): PanelSpec {
  const { title, nodes, cells, values, edges = !values, curves = [], stretch = 1 } = panel;
  const [left, right] = rangeOf(nodes.map(([x]) => x));
  const [bottom, top] = rangeOf(nodes.map(([, y]) => y));
  const scale = size / Math.max(right - left, stretch * (top - bottom));
  const height = scale * stretch * (top - bottom);
  const toPixels = ([x, y]: Point): Point => [
    Math.round(10 * scale * (x - left)) / 10,
    Math.round(10 * scale * stretch * (top - y)) / 10,
  ];
  const rings = cells.map((cell) => [...cell, cell[0]].map((node) => toPixels(nodes[node])));
  const lines = (coordinates: Point[][], stroke: string, strokeWidth: number) => ({
    data: { values: [{ type: "Feature", geometry: { type: "MultiLineString", coordinates } }] },
    mark: { type: "geoshape", filled: false, stroke, strokeWidth, aria: false } as const,
  });
  const colours = (values: ArrayLike<number>) => {
    const ofCell = cells.map((cell, k) =>
      values.length === cells.length
        ? values[k]
        : cell.reduce((sum, node) => sum + values[node], 0) / cell.length,
    );
    const features = Array.from(groupByLevel(rings, ofCell), ([level, group]) => ({
      type: "Feature",
      level,
      seam: level,
      geometry: { type: "MultiPolygon", coordinates: group.map((ring) => [ring]) },
    }));
    const colour = { type: "quantitative", scale: { scheme: "viridis" } } as const;
    const legend = { orient: "right", gradientLength: height, format: ".3~g" } as const;
    return {
      data: { values: features },
      // The stroke closes the seams between cells.
      mark: { type: "geoshape", strokeWidth: 0.5, strokeJoin: "round", aria: false } as const,
      encoding: {
        fill: { ...colour, field: "level", title: null, legend },
        stroke: { ...colour, field: "seam", legend: null },
      },
    };
  };
  return {
    title,
    width: scale * (right - left),
    height,
    projection: { type: "identity", scale: 1, translate: [0, 0] },
    layer: [
      ...(values ? [colours(values)] : []),
      ...(edges ? [lines(rings, "#333", 0.25)] : []),
      ...curves.map((curve) => lines([curve.map(toPixels)], "#e4572e", 1.5)),
    ],
    view: { stroke: null },
  };
}
