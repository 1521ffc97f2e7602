/** @differentiable tangent grad */
export function f(x: number, y: number): number {
  while (y < 5) y *= 1.5 + Math.abs(x);
  return y;
}

export const points = [{ x: -0.5, y: 2 }];
