/** @differentiable tangent jacobian
 *  @wrt x, y */
export function f(x: number, y: number, times: number[]): number[] {
  return times.map((t) => x * Math.exp(-y * t));
}

export const points = [{ x: 2, y: 0.5, times: [0, 1, 2] }];
