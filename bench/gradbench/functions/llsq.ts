/**
 * Half the squared error of the polynomial with coefficients `x`, as a fit to the sign function at
 * `n` even steps from -1 to 1.
 * @differentiable
 * @wrt x
 */
export function llsq(x: Float64Array, n: number): number {
  let sum = 0;
  for (let i = 0; i < n; i++) {
    const t = -1 + (2 * i) / (n - 1);
    let error = Math.sign(t);
    let power = 1;
    for (let j = 0; j < x.length; j++) {
      error -= x[j] * power;
      power *= t;
    }
    sum += error * error;
  }
  return sum / 2;
}
