// One linear element of a channel that a unit force drives. Its unknowns are u and ν̃ at each end.
import { stopGradient } from "adgen/runtime";
import {
  closure,
  cw1,
  diffusivity,
  eddyViscosity,
  type Fluid,
  type Point,
  source,
} from "../spalart-allmaras.js";
import { factorsJacobian } from "./element.ad.js";

/** "lagged" has Galerkin's residual, but the thesis's Jacobian, in which S̃, fw and diffusivities are constant. */
export type Form = "Galerkin" | "lagged" | "multiscale";
export type Ends = [u0: number, nuTilde0: number, u1: number, nuTilde1: number];

const GAUSS = [
  { t: (1 - Math.sqrt(0.6)) / 2, weight: 5 / 18 },
  { t: 1 / 2, weight: 8 / 18 },
  { t: (1 + Math.sqrt(0.6)) / 2, weight: 5 / 18 },
];

/**
 * S̃ and fw. The multiscale form holds their derivatives, which fill an appendix of the thesis.
 * @differentiable jacobian
 * @wrt nuTilde
 */
export function factors(
  nuTilde: number,
  vorticity: number,
  distance: number,
  fluid: Fluid,
): [number, number] {
  return closure({ nuTilde, vorticity, distance }, fluid);
}

/** What the unresolved scales add, to be multiplied by a test function's slope and by its value. */
function fineScales(point: Point, slope: number, length: number, fluid: Fluid): [number, number] {
  const { nuTilde, vorticity, distance } = point;
  const { cb1, cb2, sigma } = fluid;
  const { value, jacobian } = factorsJacobian(nuTilde, vorticity, distance, fluid);
  const reaction =
    -cb1 * (value[0] + jacobian[0][0] * nuTilde) +
    (cw1(fluid) * nuTilde * (2 * value[1] + jacobian[1][0] * nuTilde)) / distance ** 2;
  // For the thesis's two-dimensional elements, this size meets its table and the whole length does not.
  const size = length / Math.SQRT2;
  const diffusion = (6 * diffusivity(nuTilde, fluid)) / size ** 2;
  const advection = (4 * (1 + cb2) * Math.abs(slope)) / (sigma * size);
  const tau = 1 / (Math.max(diffusion, advection) + Math.max(Math.abs(reaction), diffusion));
  const strong = -(slope ** 2) / sigma - source(point, slope, fluid, value);
  return [((-2 * cb2 * slope) / sigma) * tau * strong, -reaction * tau * strong];
}

/**
 * @differentiable jacobian
 * @wrt ends
 */
export function element(ends: Ends, start: number, length: number, fluid: Fluid, form: Form): Ends {
  const [u0, nuTilde0, u1, nuTilde1] = ends;
  const lag = (value: number): number => (form === "lagged" ? stopGradient(value) : value);
  const [shear, slope] = [(u1 - u0) / length, (nuTilde1 - nuTilde0) / length];
  // The thesis's table needs the eddy viscosity at the nodes, not at the Gauss points.
  const eddy = (eddyViscosity(nuTilde0, fluid) + eddyViscosity(nuTilde1, fluid)) / 2;
  const stress = (fluid.viscosity + eddy) * shear;
  let [first, second] = [0, 0];
  for (const { t, weight } of GAUSS) {
    const nuTilde = nuTilde0 + t * (nuTilde1 - nuTilde0);
    const point = { nuTilde, vorticity: Math.abs(shear), distance: start + t * length };
    const [modified, destruction] = closure(point, fluid);
    let flux = lag(diffusivity(nuTilde, fluid)) * slope;
    let sink = -source(point, slope, fluid, [lag(modified), lag(destruction)]);
    if (form === "multiscale") {
      const [fineFlux, fineSink] = fineScales(point, slope, length, fluid);
      flux += fineFlux;
      sink += fineSink;
    }
    first += weight * ((1 - t) * length * sink - flux);
    second += weight * (t * length * sink + flux);
  }
  return [-stress - length / 2, first, stress - length / 2, second];
}
