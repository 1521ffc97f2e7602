// The functions that sparse.ts times.

/** @differentiable sparse-jacobian @wrt u */
export function bratu(u: Float64Array, side: number): Float64Array {
  const residual = new Float64Array(u.length);
  const source = 6 / (side + 1) ** 2;
  for (let i = 0; i < side; i++)
    for (let j = 0; j < side; j++) {
      const k = i * side + j;
      const across = (j > 0 ? u[k - 1] : 0) + (j < side - 1 ? u[k + 1] : 0);
      const down = (i > 0 ? u[k - side] : 0) + (i < side - 1 ? u[k + side] : 0);
      residual[k] = 4 * u[k] - across - down - source * Math.exp(u[k]);
    }
  return residual;
}

/** @differentiable sparse-jacobian @wrt u */
export function cubic(u: Float64Array, side: number, out: Float64Array): void {
  for (let i = 0; i < side; i++)
    for (let j = 0; j < side; j++) {
      const k = i * side + j;
      const across = (j > 0 ? u[k - 1] : 0) + (j < side - 1 ? u[k + 1] : 0);
      const down = (i > 0 ? u[k - side] : 0) + (i < side - 1 ? u[k + side] : 0);
      out[k] = 4 * u[k] - across - down + u[k] * u[k] * u[k];
    }
}

/** @differentiable sparse-jacobian @wrt u */
export function interior(u: Float64Array, side: number): Float64Array {
  const out = new Float64Array(u.length);
  for (let i = 1; i < side - 1; i++)
    for (let k = i * side + 1; k < (i + 1) * side - 1; k++)
      out[k] = 4 * u[k] - u[k - 1] - u[k + 1] - u[k - side] - u[k + side] + u[k] * u[k];
  return out;
}

/** @differentiable sparse-jacobian */
export function arrow(x: Float64Array): Float64Array {
  const out = new Float64Array(x.length);
  for (let i = 1; i < x.length; i++) {
    out[0] += x[i] * x[i];
    out[i] = Math.sin(x[i]) * x[0];
  }
  return out;
}

/** @differentiable grad hvp @wrt u */
export function surface(u: Float64Array, side: number): number {
  let area = 0;
  for (let i = 1; i < side; i++)
    for (let j = 1; j < side; j++) {
      const k = i * side + j;
      const across = u[k] - u[k - 1];
      const down = u[k] - u[k - side];
      area += Math.sqrt(1 + across * across + down * down);
    }
  return area;
}

/** @differentiable grad hvp @wrt w */
export function logistic(w: Float64Array, data: Float64Array): number {
  let loss = 0;
  for (let start = 0; start < data.length; start += w.length) {
    let score = 0;
    for (let j = 0; j < w.length; j++) score += w[j] * data[start + j];
    loss += Math.log1p(Math.exp(-score));
  }
  return loss;
}
