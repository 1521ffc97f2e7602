function norm(v: number[]): number {
  let sum = 0;
  for (const item of v) sum += item * item;
  return Math.sqrt(sum);
}

/** @differentiable tangent adjoint grad tangents hvp hessian */
export function f(a: number[], b: number[]): number {
  let product = 1;
  while (product < 3) product *= 1.2 + Math.sin(a[0] * product) ** 2;
  b[0] = product * a[1];
  return norm(b) * a.at(-1)!;
}

export const points = [{ a: [0.4, 0.9, -0.3], b: [0.2, 0.7] }];
