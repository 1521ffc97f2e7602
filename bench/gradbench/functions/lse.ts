/**
 * log Σ exp xᵢ, shifted so that no term overflows.
 * @differentiable
 */
export function lse(x: Float64Array): number {
  let top = -Infinity;
  for (let i = 0; i < x.length; i++) if (x[i] > top) top = x[i];
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += Math.exp(x[i] - top);
  return top + Math.log(sum);
}
