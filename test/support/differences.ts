// Sixth-order central differences that know when they cannot be trusted.

/** From coarse to fine. Not round, so that the samples do not fall in step with a sawtooth. */
const RELATIVE_STEPS = [7.3e-3, 9.1e-4, 8.3e-5, 6.7e-6];

function estimate([m3, m2, m1, centre, p1, p2, p3]: number[], h: number) {
  const slope = (45 * (p1 - m1) - 9 * (p2 - m2) + (p3 - m3)) / (60 * h);
  const fourthOrder = (8 * (p1 - m1) - (p2 - m2)) / (12 * h);
  // A kink or a jump at the centre leaves both slopes alike, but shows in the sixth difference.
  const roughness = m3 + p3 - 6 * (m2 + p2) + 15 * (m1 + p1) - 20 * centre;
  const rounding = Number.EPSILON * Math.abs(centre);
  return {
    slope,
    error: Math.abs(slope - fourthOrder) + (Math.abs(roughness) / 10 + rounding) / h,
  };
}

/**
 * The slope at `at` of each number that `evaluate` returns, to within its entry of `accuracies`.
 * It is `undefined` where no step size finds the function smooth enough to tell.
 */
export function differences(
  evaluate: (x: number) => readonly number[],
  at: number,
  accuracies: readonly number[],
): (number | undefined)[] {
  const slopes = accuracies.map((): number | undefined => undefined);
  for (const step of RELATIVE_STEPS) {
    const h =
      step * (Math.abs(at) > 0 && Math.abs(at) < 1e-3 ? Math.abs(at) : Math.max(Math.abs(at), 0.1));
    const samples = [-3, -2, -1, 0, 1, 2, 3].map((k) => evaluate(at + k * h));
    accuracies.forEach((accuracy, i) => {
      const { slope, error } = estimate(
        samples.map((sample) => sample[i]),
        h,
      );
      if (error <= accuracy / 4) slopes[i] ??= slope;
    });
    if (!slopes.includes(undefined)) break;
  }
  return slopes;
}
