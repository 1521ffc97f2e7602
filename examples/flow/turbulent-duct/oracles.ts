// Five functions whose derivatives the paper works out by hand.
import { eddyViscosity, fv1, fw, g, STANDARD } from "../spalart-allmaras.js";

/** Sutherland's constants for air. */
const [MU1, MU2] = [1.458e-6, 110.4];

/** @differentiable jacobian */
export function closures(
  nuTilde: number,
  chi: number,
  r: number,
  gValue: number,
  temperature: number,
): number[] {
  return [
    eddyViscosity(nuTilde, { ...STANDARD, viscosity: 1 }),
    fv1(chi, STANDARD),
    g(r, STANDARD),
    fw(gValue, STANDARD),
    (MU1 * temperature ** 1.5) / (temperature + MU2),
  ];
}

/** The diagonal of that Jacobian, as published. */
export function publishedSlopes(
  nuTilde: number,
  chi: number,
  r: number,
  gValue: number,
  temperature: number,
): number[] {
  const [cube, sixth] = [STANDARD.cv1 ** 3, STANDARD.cw3 ** 6];
  const viscosity = closures(nuTilde, chi, r, gValue, temperature)[4];
  return [
    fv1(nuTilde, STANDARD) * (1 + (3 * cube) / (nuTilde ** 3 + cube)),
    (3 * chi ** 2 * cube) / (chi ** 3 + cube) ** 2,
    1 + STANDARD.cw2 * (6 * r ** 5 - 1),
    (sixth / (gValue ** 6 + sixth)) * ((1 + sixth) / (gValue ** 6 + sixth)) ** (1 / 6),
    (viscosity * (temperature + 3 * MU2)) / (2 * temperature * (temperature + MU2)),
  ];
}
