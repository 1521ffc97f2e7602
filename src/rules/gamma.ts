// The gamma family and the slopes of its incomplete functions, in arithmetic that can be differentiated.

/** B₂, B₄, …, for Stirling's series. */
const BERNOULLI = [1 / 6, -1 / 30, 1 / 42, -1 / 30, 5 / 66, -691 / 2730, 7 / 6, -3617 / 510];
/** From here on, those terms reach double precision. */
const ASYMPTOTIC = 12;

/** For x > 0. */
export function logGamma(x: number): number {
  let product = 1;
  for (; x < ASYMPTOTIC; x++) product *= x;
  let series = 0;
  for (let k = BERNOULLI.length; k > 0; k--)
    series = series / (x * x) + BERNOULLI[k - 1] / (2 * k * (2 * k - 1));
  return (x - 0.5) * Math.log(x) - x + Math.log(2 * Math.PI) / 2 + series / x - Math.log(product);
}

export function digamma(x: number): number {
  if (x < 0) return digamma(1 - x) - Math.PI / Math.tan(Math.PI * x);
  let sum = 0;
  for (; x < ASYMPTOTIC; x++) sum -= 1 / x;
  let series = 0;
  for (let k = BERNOULLI.length; k > 0; k--)
    series = (series + BERNOULLI[k - 1] / (2 * k)) / (x * x);
  return sum + Math.log(x) - 0.5 / x - series;
}

export function trigamma(x: number): number {
  if (x < 0) return (Math.PI / Math.sin(Math.PI * x)) ** 2 - trigamma(1 - x);
  let sum = 0;
  for (; x < ASYMPTOTIC; x++) sum += 1 / (x * x);
  let series = 0;
  for (let k = BERNOULLI.length; k > 0; k--) series = (series + BERNOULLI[k - 1]) / (x * x);
  return sum + (1 + 0.5 / x + series) / x;
}

export function tetragamma(x: number): number {
  if (x < 0)
    return (
      tetragamma(1 - x) - (2 * Math.PI ** 3 * Math.cos(Math.PI * x)) / Math.sin(Math.PI * x) ** 3
    );
  let sum = 0;
  for (; x < ASYMPTOTIC; x++) sum -= 2 / (x * x * x);
  let series = 0;
  for (let k = BERNOULLI.length; k > 0; k--)
    series = (series + (2 * k + 1) * BERNOULLI[k - 1]) / (x * x);
  return sum - (1 + 1 / x + series) / (x * x);
}

export const logBeta = (a: number, b: number): number =>
  logGamma(a) + logGamma(b) - logGamma(a + b);

/** Series and continued fractions need about this many terms. */
const termsFor = (size: number): number => Math.ceil(120 + 10 * Math.sqrt(size));

/** The slopes of the regularised lower function P(a, x) in `x` and `a`. */
export function incompleteGammaSlopes(x: number, a: number): [number, number] {
  if (x === Infinity) return [0, 0];
  if (x <= 0) return [x ** (a - 1) / Math.exp(logGamma(a)), 0];
  const front = Math.exp(a * Math.log(x) - x - logGamma(a));
  const logSlope = Math.log(x) - digamma(a);
  if (x < a + 1) {
    // P = front × Σ xⁿ / (a (a + 1) … (a + n))
    let [term, harmonic, sum] = [1 / a, 1 / a, 0];
    for (let n = 1; n < termsFor(a); n++) {
      sum += term * (logSlope - harmonic);
      term *= x / (a + n);
      harmonic += 1 / (a + n);
    }
    return [front / x, front * sum];
  }
  // 1 − P = front / (x + 1 − a − 1 (1 − a) / (x + 3 − a − 2 (2 − a) / …)), from the inside out
  let [tail, slope] = [x + 2 * termsFor(a) + 1 - a, -1];
  for (let n = termsFor(a); n > 0; n--) {
    const ratio = (n * (n - a)) / tail;
    slope = (n + ratio * slope) / tail - 1;
    tail = x + 2 * n - 1 - a - ratio;
  }
  return [front / x, (front / tail) * (slope / tail - logSlope)];
}

/** The slopes of the regularised function Iₓ(a, b) in `x`, `a` and `b`. */
export function incompleteBetaSlopes(x: number, a: number, b: number): [number, number, number] {
  if (x <= 0 || x >= 1)
    return [(x ** (a - 1) * (1 - x) ** (b - 1)) / Math.exp(logBeta(a, b)), 0, 0];
  if (x < (a + 1) / (a + b + 2)) return slopesBelowMean(x, a, b);
  const [inX, inB, inA] = slopesBelowMean(1 - x, b, a);
  return [inX, -inA, -inB];
}

/** I = front / a / (1 + d₁ / (1 + d₂ / …)), from the inside out. */
function slopesBelowMean(x: number, a: number, b: number): [number, number, number] {
  const front = Math.exp(a * Math.log(x) + b * Math.log1p(-x) - logBeta(a, b));
  let [tail, inA, inB] = [1, 0, 0];
  for (let n = termsFor(a + b); n > 0; n--) {
    const m = Math.floor(n / 2);
    const scale = x / ((a + n - 1) * (a + n));
    const isOdd = n % 2 === 1;
    const d = scale * (isOdd ? -(a + m) * (a + b + m) : m * (b - m));
    const dInA = (isOdd ? -scale * (2 * a + b + 2 * m) : 0) - d / (a + n - 1) - d / (a + n);
    const dInB = scale * (isOdd ? -(a + m) : m);
    inA = (dInA - (d * inA) / tail) / tail;
    inB = (dInB - (d * inB) / tail) / tail;
    tail = 1 + d / tail;
  }
  const value = front / (a * tail);
  const both = digamma(a + b);
  return [
    front / (x * (1 - x)),
    value * (Math.log(x) - digamma(a + 1) + both - inA / tail),
    value * (Math.log1p(-x) - digamma(b) + both - inB / tail),
  ];
}
