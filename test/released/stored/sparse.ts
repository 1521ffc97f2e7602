/** @differentiable tangent grad sparse-jacobian sparse-hessian */
export function f(x: number[]): number {
  let sum = 0;
  for (let i = 1; i < x.length; i++) sum += Math.exp(x[i] - x[i - 1]) + x[0] * x[i] ** 2;
  return sum;
}

export const points = [{ x: [0.3, 0.1, -0.4, 0.8, 0.2, -0.6, 0.5] }];
