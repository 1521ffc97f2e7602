// The boundary-layer equations in half of a slender duct, marched from station to station. A
// turbulence model supplies the equations of a station, and builds them from `transport`.
import type { SparseMatrix } from "adgen/runtime";
import { newton } from "adgen/solvers";

const LENGTH = 10;
export const FLOW_RATE = 0.5;

export interface Station {
  /** Each node's distance from the wall. The last is on the centreline. */
  y: number[];
  /** The speed at each node, the model's fields likewise, and last the pressure gradient. */
  unknowns: number[];
}

/** What the unknowns of a station depend on. */
export interface Slice {
  y: number[];
  upstream: Station;
  /** To the station upstream. Infinity gives developed flow. */
  spacing: number;
}

export interface Cells {
  y: number[];
  widths: number[];
  /** What enters each cell from upstream, per unit of length. */
  inflows: number[];
  /** What passes from each cell to the next, away from the wall. */
  crossflows: number[];
}

/** From 0 to 1, crowded at 0. */
export const stretchedGrid = (intervals: number, stretching: number): number[] =>
  Array.from(
    { length: intervals + 1 },
    (_, j) => Math.expm1((stretching * j) / intervals) / Math.expm1(stretching),
  );

/** Field 0 is the speed. */
export const fieldOf = (unknowns: number[], field: number, nodes: number): number[] =>
  unknowns.slice(field * nodes, (field + 1) * nodes);

export const pressureGradientOf = (unknowns: number[]): number => unknowns[unknowns.length - 1];

export const widthsOf = (y: number[]): number[] =>
  y.map((_, j) => (y[Math.min(j + 1, y.length - 1)] - y[Math.max(j - 1, 0)]) / 2);

/** Central differences, and zero at both ends. */
export const slopesOf = (field: number[], y: number[]): number[] =>
  field.map((_, j) =>
    j > 0 && j < y.length - 1 ? (field[j + 1] - field[j - 1]) / (y[j + 1] - y[j - 1]) : 0,
  );

export function cellsOf(u: number[], { y, upstream, spacing }: Slice): Cells {
  const widths = widthsOf(y);
  const inflows = widthsOf(upstream.y).map((width, j) => (width * upstream.unknowns[j]) / spacing);
  let crossflow = 0;
  const crossflows = inflows.map(
    (inflow, j) => (crossflow += inflow - (widths[j] * u[j]) / spacing),
  );
  return { y, widths, inflows, crossflows };
}

/** For each cell, what convection and diffusion take out of a field, less its source. */
export function transport(
  field: number[],
  upstream: number[],
  diffusivities: number[],
  sources: number[],
  { y, widths, inflows, crossflows }: Cells,
): number[] {
  const balance = field.map(
    (value, j) => inflows[j] * (value - upstream[j]) - widths[j] * sources[j],
  );
  for (let j = 0; j + 1 < field.length; j++) {
    const rise = field[j + 1] - field[j];
    const convected = (crossflows[j] * rise) / 2;
    const diffused = (((diffusivities[j] + diffusivities[j + 1]) / 2) * rise) / (y[j + 1] - y[j]);
    balance[j] += convected - diffused;
    balance[j + 1] += convected + diffused;
  }
  return balance;
}

export function momentum(
  unknowns: number[],
  viscosities: number[],
  slice: Slice,
  cells: Cells,
): number[] {
  const u = fieldOf(unknowns, 0, slice.y.length);
  const push = u.map(() => -pressureGradientOf(unknowns));
  return transport(u, slice.upstream.unknowns, viscosities, push, cells);
}

/** The equation that sets the pressure gradient. */
export const excessFlow = (u: number[], { widths }: Cells): number =>
  u.reduce((sum, speed, j) => sum + widths[j] * speed, -FLOW_RATE);

/** Newton's method from the station upstream, with each unknown measured against its value there. */
export function solveFromUpstream(
  residual: (unknowns: number[]) => number[],
  linearised: (unknowns: number[]) => { jacobian: SparseMatrix | number[][] },
  { upstream }: Slice,
): number[] {
  const { x, converged, status } = newton({
    residual,
    jacobian: (unknowns) => linearised(unknowns).jacobian,
    x0: upstream.unknowns,
    scale: upstream.unknowns.map((it) => 1 / (Math.abs(it) + 1e-6)),
    xtol: 1e-10,
  });
  if (!converged) throw new Error(`A station of the duct has no solution: ${status}.`);
  return x;
}

/** The stations under evenly spaced `heights`. The first has developed flow. */
export function march(
  heights: number[],
  grid: number[],
  guess: number[],
  solve: (slice: Slice) => number[],
): Station[] {
  const stations: Station[] = [];
  heights.forEach((height, i) => {
    const y = grid.map((share) => share * height);
    const upstream = i > 0 ? stations[i - 1] : { y, unknowns: guess };
    const spacing = i > 0 ? LENGTH / (heights.length - 1) : Infinity;
    stations.push({ y, unknowns: solve({ y, upstream, spacing }) });
  });
  return stations;
}

/** The flow of total pressure into the duct, less that out of it. */
export function pressureLoss(stations: Station[]): number {
  const last = stations.length - 1;
  const kinetic = ({ y, unknowns }: Station): number =>
    widthsOf(y).reduce((sum, width, j) => sum + (width * unknowns[j] ** 3) / 2, 0);
  const rise = stations
    .slice(1)
    .reduce((sum, it) => sum + (LENGTH / last) * pressureGradientOf(it.unknowns), 0);
  return kinetic(stations[0]) - kinetic(stations[last]) - FLOW_RATE * rise;
}

/** The position of each station, from 0 to 1. */
export const sharesAlong = (steps: number): number[] =>
  Array.from({ length: steps + 1 }, (_, i) => i / steps);
