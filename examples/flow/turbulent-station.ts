// A station of the duct with the Spalart–Allmaras model, resolved down to the wall. Its fields are u and ν̃.
import { stopGradient } from "adgen/runtime";
import {
  cellsOf,
  excessFlow,
  fieldOf,
  march,
  momentum,
  type Slice,
  slopesOf,
  solveFromUpstream,
  type Station,
  transport,
} from "./duct.js";
import { diffusivity, eddyViscosity, source, STANDARD } from "./spalart-allmaras.js";
import { residualJacobian } from "./turbulent-station.ad.js";
import { KARMAN, reichardt } from "./wall-law.js";

/**
 * If `isFrozen`, the derivative takes the eddy viscosity as constant.
 * @differentiable jacobian
 * @wrt unknowns
 */
export function residual(
  unknowns: number[],
  slice: Slice,
  viscosity: number,
  isFrozen: boolean,
): number[] {
  const { y, upstream } = slice;
  const fluid = { ...STANDARD, viscosity };
  const [u, nuTilde] = [fieldOf(unknowns, 0, y.length), fieldOf(unknowns, 1, y.length)];
  const cells = cellsOf(u, slice);

  const eddy = nuTilde.map((it) => eddyViscosity(it, fluid));
  const viscosities = (isFrozen ? stopGradient(eddy) : eddy).map((it) => viscosity + it);
  const ofU = momentum(unknowns, viscosities, slice, cells);

  const [shears, slopes] = [slopesOf(u, y), slopesOf(nuTilde, y)];
  const sources = y.map((distance, j) =>
    j > 0
      ? source({ nuTilde: nuTilde[j], vorticity: Math.abs(shears[j]), distance }, slopes[j], fluid)
      : 0,
  );
  const diffusivities = nuTilde.map((it) => diffusivity(it, fluid));
  const ofNuTilde = transport(
    nuTilde,
    fieldOf(upstream.unknowns, 1, y.length),
    diffusivities,
    sources,
    cells,
  );

  [ofU[0], ofNuTilde[0]] = [u[0], nuTilde[0]];
  return [...ofU, ...ofNuTilde, excessFlow(u, cells)];
}

/** @implicit residual */
export function solveStation(slice: Slice, viscosity: number, _isFrozen: boolean): number[] {
  return solveFromUpstream(
    (unknowns) => residual(unknowns, slice, viscosity, false),
    (unknowns) => residualJacobian(unknowns, slice, viscosity, false),
    slice,
  );
}

/** The law of the wall, for a guessed friction velocity. */
export function guess(y: number[], viscosity: number, friction: number): number[] {
  const height = y[y.length - 1];
  return [
    ...y.map((it) => friction * reichardt((it * friction) / viscosity)),
    ...y.map((it) => KARMAN * friction * it * (1 - it / height / 2) ** 2),
    -(friction ** 2) / height,
  ];
}

export function turbulentFlow(
  heights: number[],
  grid: number[],
  viscosity: number,
  isFrozen: boolean,
): Station[] {
  const inlet = guess(
    grid.map((share) => share * heights[0]),
    viscosity,
    0.045,
  );
  return march(heights, grid, inlet, (slice) => solveStation(slice, viscosity, isFrozen));
}
