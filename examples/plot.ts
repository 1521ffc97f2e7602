// Plots for the examples: a grid of panels with one legend, saved as SVG in examples/output/.
import fs from "node:fs";
import path from "node:path";
import { parse, View } from "vega";
import { compile, type TopLevelSpec } from "vega-lite";
import { type MeshPanel, meshSpec } from "./plot-mesh.js";

export type Point = readonly [x: number, y: number];

export interface Series {
  /** Series of one name share a colour and a legend entry, across panels too. */
  name: string;
  style: "line" | "dashed" | "points";
  points: readonly Point[];
}

export interface Axis {
  title: string;
  /** Points that are not positive are left out. */
  log?: boolean;
  /** Ticks at whole numbers only. */
  whole?: boolean;
}

export interface Panel {
  title: string;
  x: Axis;
  y: Axis;
  series: readonly Series[];
}

/** Values at the nodes of a grid, shown as colours. */
export interface Field {
  title: string;
  points: readonly (readonly [x: number, y: number, value: number])[];
}

export interface Figure {
  title: string;
  subtitle?: string;
  panels: readonly (Panel | Field | MeshPanel)[];
  /** Panels in a row. Default: 3. */
  columns?: number;
}

export type PanelSpec = Extract<TopLevelSpec, { concat: unknown }>["concat"][number];
type LayerSpec = Extract<
  Extract<TopLevelSpec, { layer: unknown }>["layer"][number],
  { mark: unknown }
>;
type Position = NonNullable<LayerSpec["encoding"]>["x"];

const MARKS: Record<Series["style"], LayerSpec["mark"]> = {
  line: { type: "line", strokeWidth: 1.5 },
  dashed: { type: "line", strokeWidth: 1.5, strokeDash: [4, 3] },
  points: { type: "circle", size: 30, opacity: 1 },
};

function channel(field: string, { title, log, whole }: Axis): Position {
  return {
    field,
    title,
    type: "quantitative",
    scale: log ? { type: "log" } : { zero: false },
    axis: { tickCount: 5, ...(log && { format: ".0e" }), ...(whole && { tickMinStep: 1 }) },
  };
}

function panelSpec(panel: Panel, names: string[], width: number): PanelSpec {
  const fits = (value: number, axis: Axis): boolean =>
    Number.isFinite(value) && (!axis.log || value > 0);
  return {
    title: panel.title,
    width,
    height: 0.65 * width,
    layer: panel.series.map(({ name, style, points }) => ({
      data: {
        values: points
          .filter(([x, y]) => fits(x, panel.x) && fits(y, panel.y))
          .map(([x, y], index) => ({ name, index, x, y })),
      },
      mark: MARKS[style],
      encoding: {
        x: channel("x", panel.x),
        y: channel("y", panel.y),
        order: { field: "index" },
        color: { field: "name", type: "nominal", title: null, scale: { domain: names } },
      },
    })),
  };
}

function fieldSpec({ title, points }: Field, side: number): PanelSpec {
  const rows = new Set(points.map(([, y]) => y)).size;
  const spacing = side / Math.min(rows - 1, points.length / rows - 1);
  const plain = { type: "quantitative", axis: null, scale: { zero: false, nice: false } } as const;
  return {
    title: { text: title, offset: 4 + spacing / 2 },
    width: side,
    height: side,
    data: { values: points.map(([x, y, value]) => ({ x, y, value })) },
    mark: { type: "square", size: (spacing + 0.5) ** 2, opacity: 1, aria: false },
    encoding: {
      x: { field: "x", ...plain },
      y: { field: "y", ...plain },
      // Not `color`, whose scale the series share.
      fill: {
        field: "value",
        type: "quantitative",
        title: null,
        scale: { scheme: "viridis" },
        legend: { orient: "right", gradientLength: side, format: ".3~g" },
      },
    },
  };
}

/** A line for each list of values, over the steps 0, 1, 2, … */
export function historyPanel(title: string, lists: Record<string, number[]>, log = false): Panel {
  const series = Object.entries(lists).map(([name, values]): Series => ({
    name,
    style: "line",
    points: [...values.entries()],
  }));
  return { title, x: { title: "step", whole: true }, y: { title: "", log }, series };
}

export function toSvg(chart: TopLevelSpec): Promise<string> {
  return new View(parse(compile(chart).spec), { renderer: "none" }).toSVG();
}

/** Writes `examples/output/NAME.svg` and returns its path from the working folder. */
export async function savePlot(name: string, figure: Figure): Promise<string> {
  const { title, subtitle, panels, columns = 3 } = figure;
  const names = new Set(
    panels.flatMap((it) => ("series" in it ? it.series : [])).map((it) => it.name),
  );
  const width = panels.length > 1 ? 240 : 520;
  const svg = await toSvg({
    title: { text: title, subtitle, anchor: "start", offset: 16 },
    columns,
    concat: panels.map((panel) => {
      if ("series" in panel) return panelSpec(panel, [...names], width);
      return "cells" in panel ? meshSpec(panel, width) : fieldSpec(panel, 0.8 * width);
    }),
    resolve: { scale: { fill: "independent", stroke: "independent" } },
    config: { legend: { orient: "bottom", labelLimit: 0 } },
  });
  const file = path.join(import.meta.dirname, "output", `${name}.svg`);
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, svg);
  return path.relative(process.cwd(), file);
}
