// Bessel functions of whole order, in arithmetic that can be differentiated.

const EULER = 0.5772156649015329;
/** Beyond this, Hankel's expansion reaches double precision. */
const ASYMPTOTIC = 25;
const POINTS = 64;
const NEUMANN_TERMS = 30;

/** Jₙ(x) for `phase` 0, and Yₙ(x) for π/2. */
function hankel(n: number, x: number, phase: number): number {
  let [term, cosines, sines] = [1, 0, 0];
  for (let k = 0; k < 20; k++) {
    const shift = (k / 2 - n / 2 - 1 / 4) * Math.PI - phase;
    cosines += term * Math.cos(shift);
    sines += term * Math.sin(shift);
    term *= (4 * n * n - (2 * k + 1) ** 2) / (8 * (k + 1) * x);
  }
  return Math.sqrt(2 / (Math.PI * x)) * (cosines * Math.cos(x) - sines * Math.sin(x));
}

/** By the midpoint rule on Bessel's integral, which converges exponentially. */
export function besselJ(n: number, x: number): number {
  if (x > ASYMPTOTIC) return hankel(n, x, 0);
  if (x < -ASYMPTOTIC) return (-1) ** n * hankel(n, -x, 0);
  let sum = 0;
  for (let k = 0; k < POINTS; k++) {
    const angle = (Math.PI * (k + 0.5)) / POINTS;
    const argument = x * Math.sin(angle);
    sum +=
      n % 2 === 0
        ? Math.cos(n * angle) * Math.cos(argument)
        : Math.sin(n * angle) * Math.sin(argument);
  }
  return sum / POINTS;
}

/** By Neumann's series in the J₂ₖ. */
export function besselY0(x: number): number {
  if (x > ASYMPTOTIC) return hankel(0, x, Math.PI / 2);
  let sum = (Math.log(x / 2) + EULER) * besselJ(0, x);
  for (let k = 1; k <= NEUMANN_TERMS; k++) sum -= (2 * (-1) ** k * besselJ(2 * k, x)) / k;
  return (2 / Math.PI) * sum;
}

/** The negated derivative of that series. */
export function besselY1(x: number): number {
  if (x > ASYMPTOTIC) return hankel(1, x, Math.PI / 2);
  let sum = (Math.log(x / 2) + EULER) * besselJ(1, x) - besselJ(0, x) / x;
  for (let k = 1; k <= NEUMANN_TERMS; k++)
    sum += ((-1) ** k * (besselJ(2 * k - 1, x) - besselJ(2 * k + 1, x))) / k;
  return (2 / Math.PI) * sum;
}
