/** @differentiable tangent adjoint jacobian
 *  @wrt start */
export function f(start: number[], seen: number[]): number[] {
  const u = start.slice();
  /** @checkpoint 3 */
  for (let step = 0; step < 20; step++) {
    seen.push(step);
    u[step % 3] += 0.1 * Math.cos(u[(step + 1) % 3]);
  }
  return [u[0] * u[1], u[2]];
}

export const points = [{ start: [0.1, 0.5, -0.8], seen: [] }];
