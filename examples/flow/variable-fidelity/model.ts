// The loss in one diffuser by two models. The design is the inner ordinates of a Bézier curve that is
// added to the wall.
import { bezier, diffuser } from "../curves.js";
import {
  cellsOf,
  excessFlow,
  fieldOf,
  march,
  momentum,
  pressureLoss,
  sharesAlong,
  type Slice,
  solveFromUpstream,
  stretchedGrid,
} from "../duct.js";
import { turbulentFlow } from "../turbulent-station.js";
import { coarseResidualJacobian } from "./model.ad.js";

export const VISCOSITY = 1e-5;
const EDDY_VISCOSITY = 1e-3;
const COARSE_STEPS = 10;
const COARSE_GRID = stretchedGrid(10, 2);

export const heightsOf = (design: number[], steps: number): number[] =>
  sharesAlong(steps).map((t) => diffuser(t) + bezier([0, ...design, 0], t));

/**
 * With the Spalart–Allmaras model.
 * @differentiable grad
 * @wrt design
 */
export function fineLoss(design: number[], grid: number[], steps: number): number {
  return pressureLoss(turbulentFlow(heightsOf(design, steps), grid, VISCOSITY, false));
}

/**
 * @differentiable jacobian
 * @wrt unknowns
 */
export function coarseResidual(unknowns: number[], slice: Slice): number[] {
  const u = fieldOf(unknowns, 0, slice.y.length);
  const cells = cellsOf(u, slice);
  const ofU = momentum(
    unknowns,
    u.map(() => VISCOSITY + EDDY_VISCOSITY),
    slice,
    cells,
  );
  return [u[0], ...ofU.slice(1), excessFlow(u, cells)];
}

/** @implicit coarseResidual */
function solveCoarse(slice: Slice): number[] {
  return solveFromUpstream(
    (x) => coarseResidual(x, slice),
    (x) => coarseResidualJacobian(x, slice),
    slice,
  );
}

/**
 * With a constant eddy viscosity, on few nodes.
 * @differentiable grad
 */
export function coarseLoss(design: number[]): number {
  const parabola = [...COARSE_GRID.map((share) => 1.5 * share * (2 - share)), -0.01];
  return pressureLoss(march(heightsOf(design, COARSE_STEPS), COARSE_GRID, parabola, solveCoarse));
}

/** The ratio of the fine loss to the coarse one, to first order around a design. */
export interface Correction {
  centre: number[];
  ratio: number;
  slopes: number[];
}

/**
 * @differentiable grad
 * @wrt design
 */
export function correctedLoss(design: number[], { centre, ratio, slopes }: Correction): number {
  return (
    design.reduce((sum, it, k) => sum + slopes[k] * (it - centre[k]), ratio) * coarseLoss(design)
  );
}

/** @differentiable jacobian */
export function areaChange(design: number[]): number[] {
  return [design.reduce((sum, it) => sum + it)];
}

/**
 * At most 0 within the trust region.
 * @differentiable jacobian
 * @wrt design
 */
export function overreach(design: number[], centre: number[], radius: number): number[] {
  return [design.reduce((sum, it, k) => sum + ((it - centre[k]) / radius) ** 2, -1)];
}
