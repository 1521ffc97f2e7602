// A ring of coupled pendulums: a long nonlinear loop over a small state.

/** @differentiable grad
 *  @wrt start */
export function ring(start: Float64Array, steps: number): number {
  const n = start.length / 2;
  const [angle, speed] = [start.slice(0, n), start.slice(n)];
  /** @checkpoint */
  for (let step = 0; step < steps; step++) {
    for (let i = 0; i < n; i++) {
      const pull = angle[(i + 1) % n] - 2 * angle[i] + angle[(i + n - 1) % n];
      speed[i] += 1e-5 * (pull - Math.sin(angle[i]));
    }
    for (let i = 0; i < n; i++) angle[i] += 1e-5 * speed[i];
  }
  return angle.reduce((sum, v) => sum + v * v, 0);
}
