// The Spalart–Allmaras model at one point, with the safeguards for a negative working variable ν̃.

export const STANDARD = {
  cb1: 0.1355,
  cb2: 0.622,
  sigma: 2 / 3,
  kappa: 0.41,
  cv1: 7.1,
  cv2: 0.7,
  cv3: 0.9,
  cw2: 0.3,
  cw3: 2,
};

export type Constants = typeof STANDARD;

export interface Fluid extends Constants {
  viscosity: number;
}

export interface Point {
  nuTilde: number;
  vorticity: number;
  /** To the nearest wall. */
  distance: number;
}

export const cw1 = ({ cb1, cb2, kappa, sigma }: Constants): number =>
  cb1 / kappa ** 2 + (1 + cb2) / sigma;

export const fv1 = (chi: number, { cv1 }: Constants): number => chi ** 3 / (chi ** 3 + cv1 ** 3);

export const g = (r: number, { cw2 }: Constants): number => r + cw2 * (r ** 6 - r);

export const fw = (g: number, { cw3 }: Constants): number =>
  g * ((1 + cw3 ** 6) / (g ** 6 + cw3 ** 6)) ** (1 / 6);

export function eddyViscosity(nuTilde: number, fluid: Fluid): number {
  return nuTilde < 0 ? 0 : nuTilde * fv1(nuTilde / fluid.viscosity, fluid);
}

export function diffusivity(nuTilde: number, { viscosity, sigma }: Fluid): number {
  const cube = (nuTilde / viscosity) ** 3;
  return (viscosity + nuTilde * (nuTilde < 0 ? (16 + cube) / (16 - cube) : 1)) / sigma;
}

/** S̃ and fw, the factors of production and destruction. */
export function closure({ nuTilde, vorticity, distance }: Point, fluid: Fluid): [number, number] {
  if (nuTilde < 0) return [vorticity, -1];
  const { viscosity, kappa, cv2, cv3 } = fluid;
  const chi = nuTilde / viscosity;
  const rate = nuTilde / (kappa * distance) ** 2;
  const shift = rate * (1 - chi / (1 + chi * fv1(chi, fluid)));
  const modified =
    shift >= -cv2 * vorticity
      ? vorticity + shift
      : vorticity +
        (vorticity * (cv2 ** 2 * vorticity + cv3 * shift)) / ((cv3 - 2 * cv2) * vorticity - shift);
  const r = rate < 10 * modified ? rate / modified : 10;
  return [modified, fw(g(r, fluid), fluid)];
}

/** Production less destruction, and the term in the `slope` of ν̃. */
export function source(
  point: Point,
  slope: number,
  fluid: Fluid,
  factors = closure(point, fluid),
): number {
  const { nuTilde, distance } = point;
  const production = fluid.cb1 * factors[0] * nuTilde;
  const destruction = cw1(fluid) * factors[1] * (nuTilde / distance) ** 2;
  return production - destruction + (fluid.cb2 / fluid.sigma) * slope ** 2;
}
