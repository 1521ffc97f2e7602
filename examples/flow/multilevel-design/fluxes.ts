// The flux through one face, as a function of a few gathered numbers. Each Jacobian is one pass.
import { type Conserved, farGas, gasOf, vanLeerFlux } from "../euler.js";

/**
 * @differentiable jacobian
 * @wrt left, right
 */
export function edgeFlux(left: Conserved, right: Conserved, nx: number, ny: number): Conserved {
  return vanLeerFlux(gasOf(left), gasOf(right), nx, ny);
}

/**
 * @differentiable jacobian
 * @wrt inside
 */
export function rimFlux(inside: Conserved, nx: number, ny: number, mach: number): Conserved {
  return vanLeerFlux(gasOf(inside), farGas(mach), nx, ny);
}

/**
 * Transpiration: a flat floor lets through what a shaped one would turn aside. The face has the
 * outward normal (0, −width), and the shaped one (rise, −width).
 * @differentiable jacobian
 * @wrt inside
 */
export function floorFlux(inside: Conserved, width: number, rise: number): Conserved {
  const { u, pressure } = gasOf(inside);
  const q = -u * rise;
  return [
    q * inside[0],
    q * inside[1],
    q * inside[2] - pressure * width,
    q * (inside[3] + pressure),
  ];
}
