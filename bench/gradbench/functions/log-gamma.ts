/** log Γ(a) for a positive multiple of ½, from Γ(a) = (a - 1) Γ(a - 1). */
function logGamma(a: number): number {
  let sum = Number.isInteger(a) ? 0 : Math.log(Math.PI) / 2;
  for (let factor = a - 1; factor > 0; factor--) sum += Math.log(factor);
  return sum;
}

/** The logarithm of the multivariate gamma function in `d` dimensions. */
export function logMultivariateGamma(a: number, d: number): number {
  let sum = ((d * (d - 1)) / 4) * Math.log(Math.PI);
  for (let j = 0; j < d; j++) sum += logGamma(a - j / 2);
  return sum;
}
