// Slopes from differences, with their own error and what they show of kinks.

export interface Slope {
  value: number;
  /** An estimate of its error. */
  error: number;
  /** How far the slopes to the left and to the right differ, close to the point, beyond noise. */
  gap: number;
}

/** Relative steps, from coarse to fine. Powers of two keep the samples exact in single precision. */
const STEPS = [2 ** -8, 2 ** -12, 2 ** -16, 2 ** -20, 2 ** -26];
const KINK_STEP = 2 ** -16;
const AGREEMENT = 1e-7;

/**
 * The slope at 0 of each number that `evaluate` gives, by the step that suits it best. `scale` is the
 * size of the argument, and `precision` the relative accuracy of the numbers.
 */
export function slopesOf(
  evaluate: (shift: number) => ArrayLike<number> | undefined,
  centre: ArrayLike<number>,
  scale: number,
  precision: number,
): Slope[] {
  const slopes = Array.from(centre, (): Slope => ({ value: NaN, error: Infinity, gap: 0 }));
  const unit = 2 ** Math.round(Math.log2(scale));
  // A tiny argument may be all but 0, or of a quantity that is tiny throughout.
  for (const size of unit > 0 && unit < 2 ** -4 ? [unit, 1] : [unit || 1])
    for (const step of STEPS) {
      const h = step * size;
      const [m2, m1, p1, p2] = [-2, -1, 1, 2].map((k) => evaluate(k * h));
      if (!m2 || !m1 || !p1 || !p2) continue;
      if ([m2, m1, p1, p2].some(({ length }) => length !== centre.length)) continue;
      slopes.forEach((best, i) => {
        const [near, far] = [(p1[i] - m1[i]) / (2 * h), (p2[i] - m2[i]) / (4 * h)];
        const gap = Math.abs(4 * (p1[i] + m1[i]) - (p2[i] + m2[i]) - 6 * centre[i]) / (2 * h);
        const noise = (precision * Math.abs(centre[i])) / h;
        const error = Math.abs(near - far) / 3 + gap + noise;
        // Where fine steps change nothing at all, they are lost in rounding and show no slope.
        const isLost = near === 0 && far === 0 && Math.abs(best.value) > 4 * best.error;
        // Where both sides agree this well, finer steps could only find a shortcut for the point itself.
        const isSettled = best.error < AGREEMENT * Math.abs(best.value);
        if (error < best.error && !isLost && !isSettled)
          [best.value, best.error] = [(4 * near - far) / 3, error];
        if (step === KINK_STEP && size === (unit || 1)) best.gap = Math.max(0, gap - 16 * noise);
      });
    }
  return slopes;
}
