// Solver runs as functions of their parameters, for adgen to differentiate.
import { hybrj, lmder } from "../../src/solvers/index.js";

/** Finds the root (p₀, p₁p₀²) of Rosenbrock's equations, or stops after some steps on the way.
 *  @differentiable tangent adjoint
 *  @wrt p */
export function valley(p: number[], solver: string, steps: number): number[] {
  const options = {
    residual: (x: number[]): number[] => [p[2] * (x[1] - p[1] * x[0] ** 2), p[0] - x[0]],
    jacobian: (x: number[]): number[][] => [
      [-2 * p[2] * p[1] * x[0], p[2]],
      [-1, 0],
    ],
    x0: [-1.2 * p[0], 1],
    shouldStop: ({ iteration }: { iteration: number }): boolean => iteration === steps,
  };
  return solver === "lmder" ? lmder(options).x : hybrj(options).x;
}

/** Solves log x = p. The first step leaves the logarithm's domain.
 *  @differentiable tangent adjoint
 *  @wrt p */
export function exponential(p: number[], solver: string): number[] {
  const options = {
    residual: (x: number[]): number[] => [Math.log(x[0]) - p[0]],
    jacobian: (x: number[]): number[][] => [[1 / x[0]]],
    x0: [30],
    xtol: 1e-12,
  };
  return solver === "lmder" ? lmder(options).x : hybrj(options).x;
}

/** Solves a linear system whose entries p₀ and p₁ may be zero, though their derivatives are not.
 *  @differentiable tangent adjoint
 *  @wrt p */
export function coupled(p: number[], solver: string): number[] {
  const options = {
    residual: (x: number[]): number[] => [2 * x[0] + p[0] * x[1] - 2, p[1] * x[0] + x[1] - 3],
    jacobian: (): number[][] => [
      [2, p[0]],
      [p[1], 1],
    ],
    x0: [0, 0],
  };
  return solver === "lmder" ? lmder(options).x : hybrj(options).x;
}

/** The intercept and slope of the least-squares line through (0, p₀), (1, p₁), …
 *  @differentiable tangent adjoint */
export function line(p: number[]): number[] {
  return lmder({
    residual: ([intercept, slope]) => p.map((value, t) => intercept + slope * t - value),
    jacobian: () => p.map((_, t) => [1, t]),
    x0: [0, 0],
  }).x;
}

/** The root of x² = p₀, from a start that may be that root.
 *  @differentiable hessian
 *  @wrt p */
export function warmRoot(p: number[], start: number): number {
  return hybrj({ residual: ([x]) => [x * x - p[0]], jacobian: ([x]) => [[2 * x]], x0: [start] })
    .x[0];
}

/** The x that fits x = p₀ and x² = p₁ best.
 *  @differentiable tangent adjoint
 *  @wrt p */
export function warmFit(p: number[], start: number): number[] {
  return lmder({
    residual: ([x]) => [x - p[0], x * x - p[1]],
    jacobian: ([x]) => [[1], [2 * x]],
    x0: [start],
  }).x;
}
