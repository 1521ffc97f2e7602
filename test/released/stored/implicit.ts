export const residual = (z: number[], p: number): number[] => [
  z[0] ** 3 + z[1] - p,
  z[1] - p * p * 0.1,
];

/** @implicit residual */
export function solve(p: number): number[] {
  return [Math.cbrt(p - 0.1 * p * p), 0.1 * p * p];
}

/** @differentiable tangent grad hessian */
export function f(p: number): number {
  const z = solve(p);
  return z[0] * z[1];
}

export const points = [{ p: 1.7 }];
