// A diffuser with the k–ε model and wall functions. A station's fields are u, ln k and ln ε.
import { stopGradient } from "adgen/runtime";
import { bezier } from "../curves.js";
import {
  cellsOf,
  excessFlow,
  fieldOf,
  march,
  momentum,
  pressureLoss,
  sharesAlong,
  type Slice,
  slopesOf,
  solveFromUpstream,
  type Station,
  transport,
} from "../duct.js";
import { KARMAN } from "../wall-law.js";
import { residualJacobian } from "./model.ad.js";
import { frictionVelocity, GAP, SUBLAYER } from "./wall.js";

const C_MU = 0.09;

export interface Duct {
  grid: number[];
  steps: number;
  /** Whether the derivative takes k, ε and the friction velocity as constant. */
  isFrozen: boolean;
}

/** ln k and ln ε where the log law holds. */
const equilibrium = (friction: number, distance: number): [number, number] => [
  Math.log(friction ** 2 / Math.sqrt(C_MU)),
  Math.log(friction ** 3 / (KARMAN * distance)),
];

/**
 * @differentiable jacobian
 * @wrt unknowns
 */
export function residual(
  unknowns: number[],
  slice: Slice,
  viscosity: number,
  isFrozen: boolean,
): number[] {
  const nodes = slice.y.length;
  const turbulence = (from: number[]): number[][] =>
    [1, 2].map((field) => fieldOf(from, field, nodes).map((it) => Math.exp(it)));
  const u = fieldOf(unknowns, 0, nodes);
  const [k, epsilon] = turbulence(unknowns);
  const [kBefore, epsilonBefore] = turbulence(slice.upstream.unknowns);
  const cells = cellsOf(u, slice);
  const eddy = k.map((it, j) => (C_MU * it * it) / epsilon[j]);
  const production = slopesOf(u, slice.y).map((shear, j) => eddy[j] * shear ** 2);
  const friction = frictionVelocity(u[0], viscosity);

  const felt = (value: number): number => (isFrozen ? stopGradient(value) : value);
  const ofU = momentum(
    unknowns,
    eddy.map((it) => viscosity + felt(it)),
    slice,
    cells,
  );
  const ofK = transport(
    k,
    kBefore,
    eddy.map((it) => viscosity + it),
    production.map((it, j) => it - epsilon[j]),
    cells,
  );
  const ofEpsilon = transport(
    epsilon,
    epsilonBefore,
    eddy.map((it) => viscosity + it / 1.3),
    production.map((it, j) => (epsilon[j] / k[j]) * (1.44 * it - 1.92 * epsilon[j])),
    cells,
  );

  const [wallK, wallEpsilon] = equilibrium(friction, GAP);
  const damping = Math.min((GAP * friction) / viscosity / SUBLAYER, 1);
  ofU[0] += felt(friction) ** 2;
  ofK[0] = unknowns[nodes] - wallK - 2 * Math.log(damping);
  ofEpsilon[0] = unknowns[2 * nodes] - wallEpsilon;
  return [...ofU, ...ofK, ...ofEpsilon, excessFlow(u, cells)];
}

/** @implicit residual */
function solveStation(slice: Slice, viscosity: number, _isFrozen: boolean): number[] {
  return solveFromUpstream(
    (unknowns) => residual(unknowns, slice, viscosity, false),
    (unknowns) => residualJacobian(unknowns, slice, viscosity, false),
    slice,
  );
}

function guess(grid: number[], height: number, viscosity: number): number[] {
  const friction = 0.035;
  const distances = grid.map((share) => share * height + GAP);
  const u = distances.map((y) => friction * (Math.log((y * friction) / viscosity) / KARMAN + 5.5));
  const fading = (field: number): number[] =>
    distances.map((y, j) => equilibrium(friction, y)[field] + Math.log(1 - 0.7 * grid[j]));
  return [...u, ...fading(0), ...fading(1), -0.003];
}

/** The design is three inner ordinates of the wall's Bézier curve, and the logarithm of the viscosity. */
export function flow(design: number[], { grid, steps, isFrozen }: Duct): Station[] {
  const ordinates = [0.5, ...design.slice(0, -1), 0.7];
  const heights = sharesAlong(steps).map((t) => bezier(ordinates, t));
  const viscosity = Math.exp(design[design.length - 1]);
  return march(heights, grid, guess(grid, heights[0], viscosity), (slice) =>
    solveStation(slice, viscosity, isFrozen),
  );
}

/**
 * @differentiable grad tangent
 * @wrt design
 */
export function loss(design: number[], duct: Duct): number {
  return pressureLoss(flow(design, duct));
}
