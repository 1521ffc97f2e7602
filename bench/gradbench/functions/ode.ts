function rates(x: Float64Array, y: Float64Array, out: Float64Array): void {
  out[0] = x[0];
  for (let i = 1; i < y.length; i++) out[i] = x[i] * y[i - 1];
}

function advance(y: Float64Array, h: number, slope: Float64Array, out: Float64Array): void {
  for (let i = 0; i < y.length; i++) out[i] = y[i] + h * slope[i];
}

/** y(2) for y₀′ = x₀, yᵢ′ = xᵢ yᵢ₋₁ and y(0) = 0, by the classical Runge–Kutta method. */
export function integrate(x: Float64Array, steps: number): Float64Array {
  const n = x.length;
  const h = 2 / steps;
  const y = new Float64Array(n);
  const trial = new Float64Array(n);
  const k1 = new Float64Array(n);
  const k2 = new Float64Array(n);
  const k3 = new Float64Array(n);
  const k4 = new Float64Array(n);
  for (let step = 0; step < steps; step++) {
    rates(x, y, k1);
    advance(y, h / 2, k1, trial);
    rates(x, trial, k2);
    advance(y, h / 2, k2, trial);
    rates(x, trial, k3);
    advance(y, h, k3, trial);
    rates(x, trial, k4);
    for (let i = 0; i < n; i++) y[i] += (h / 6) * (k1[i] + 2 * k2[i] + 2 * k3[i] + k4[i]);
  }
  return y;
}

/** @differentiable
 *  @wrt x */
export function ode(x: Float64Array, steps: number, component: number): number {
  return integrate(x, steps)[component];
}
