import { noise } from "./noise.js";

function rates(x: Float64Array, y: Float64Array, out: Float64Array): void {
  out[0] = x[0];
  for (let i = 1; i < y.length; i++) out[i] = x[i] * y[i - 1];
}

function advance(y: Float64Array, h: number, slope: Float64Array, out: Float64Array): void {
  for (let i = 0; i < y.length; i++) out[i] = y[i] + h * slope[i];
}

/** @differentiable adjoint
 *  @wrt x */
export function f(x: Float64Array, steps: number): number {
  const [n, h] = [x.length, 2 / steps];
  const [y, trial] = [new Float64Array(n), new Float64Array(n)];
  const [k1, k2, k3, k4] = [
    new Float64Array(n),
    new Float64Array(n),
    new Float64Array(n),
    new Float64Array(n),
  ];
  for (let step = 0; step < steps; step++) {
    rates(x, y, k1);
    advance(y, h / 2, k1, trial);
    rates(x, trial, k2);
    advance(y, h / 2, k2, trial);
    rates(x, trial, k3);
    advance(y, h, k3, trial);
    rates(x, trial, k4);
    for (let i = 0; i < n; i++) y[i] += (h * (k1[i] + 2 * k2[i] + 2 * k3[i] + k4[i])) / 6;
  }
  return y[3] + y[n - 1];
}

export const makeArguments = (): [Float64Array, number] => [Float64Array.from(noise(1000, 3)), 20];
