// The one-dimensional case: turbulent air between a plane of symmetry and a slab that makes heat. The
// grid's lines stay where they are, and the wall cuts in between them.
import { fieldOf, FLOW_RATE, pressureGradientOf, widthsOf } from "../duct.js";
import { eddyViscosity, STANDARD } from "../spalart-allmaras.js";
import { guess, solveStation } from "../turbulent-station.js";
import { atVertices, CONTOUR, crossing } from "./cut.js";
import { AIR, HEATING, SOLID_CONDUCTIVITY } from "./materials.js";
import { balance, filtered } from "./network.js";

const HEIGHT = 0.1;
const SLAB_FLOW = 0.01875;
const RADIUS = 0.005;

/** A cut cell below this share of its neighbour merges with it. */
const SMALLEST_CELL = 0.01;

/** The speeds are scaled by this, for the duct's own flow rate. */
const SCALE = FLOW_RATE / SLAB_FLOW;

export const halfFilled = (cells: number): number[] =>
  Array.from({ length: cells }, (_, k) => (k < cells / 2 ? 0.1 : 1));

/** From the wall to itself and to each line of the grid in the fluid. */
export function distancesOf(design: number[]): number[] {
  const spacing = HEIGHT / design.length;
  const vertices = atVertices(filtered(design, design.length, RADIUS / spacing), design.length);
  const last = vertices.findIndex((value) => value > CONTOUR) - 1;
  const share = crossing(vertices[last], vertices[last + 1]);
  const distances = Array.from({ length: last + 1 }, (_, j) => (j + share) * spacing);
  return [0, ...distances.slice(share < SMALLEST_CELL ? 1 : 0)];
}

/**
 * The logarithms of the slab's mean temperature above the air's bulk, and of the pumping power.
 * @differentiable jacobian
 * @wrt design
 */
export function slab(design: number[], isTurbulent: boolean): [number, number] {
  const y = distancesOf(design);
  const fluid = { ...STANDARD, viscosity: SCALE * AIR.viscosity };
  const height = y[y.length - 1];
  // Without any ν̃ to start from, the flow stays laminar.
  const start = guess(y, fluid.viscosity, (0.07 * FLOW_RATE) / height).map((it, k) =>
    isTurbulent || Math.floor(k / y.length) !== 1 ? it : 0,
  );
  const unknowns = solveStation(
    { y, upstream: { y, unknowns: start }, spacing: Infinity },
    fluid.viscosity,
    false,
  );

  const conductivities = fieldOf(unknowns, 1, y.length).map(
    (it) => AIR.conductivity + (AIR.density * AIR.capacity * eddyViscosity(it, fluid)) / SCALE,
  );
  const thickness = HEIGHT - height;
  const shares = widthsOf(y).map((width, j) => (width * unknowns[j]) / FLOW_RATE);
  const belowWall = balance({
    links: y.slice(1).map((distance, j) => ({
      from: j,
      to: j + 1,
      conductance: (conductivities[j] + conductivities[j + 1]) / 2 / (distance - y[j]),
    })),
    leaks: y.map((_, j) => (j === 0 ? 1 : 0)),
    sources: shares.map((share, j) => HEATING * thickness * (share - (j === 0 ? 1 : 0))),
  });
  const wall = shares.reduce((sum, share, j) => sum + share * belowWall[j], 0);
  return [
    Math.log(wall + (HEATING * thickness ** 2) / (3 * SOLID_CONDUCTIVITY)),
    Math.log((-pressureGradientOf(unknowns) / SCALE ** 2) * SLAB_FLOW),
  ];
}

/**
 * The same for laminar flow, from the exact profiles.
 * @differentiable jacobian
 */
export function exactSlab(design: number[]): [number, number] {
  const height = Math.max(...distancesOf(design));
  const thickness = HEIGHT - height;
  return [
    Math.log(
      HEATING *
        thickness *
        (((17 / 35) * height) / AIR.conductivity + thickness / (3 * SOLID_CONDUCTIVITY)),
    ),
    Math.log((3 * AIR.viscosity * SLAB_FLOW ** 2) / height ** 3),
  ];
}
