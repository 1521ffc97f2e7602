/** @differentiable tangent grad */
export function f(x: number, y: number): number {
  return Math.abs(x) * y + Math.sqrt(y);
}

export const points = [{ x: -0.5, y: 2 }];
