const TOLERANCE = 1e-5;
const FIRST_RATE = 1e-5;
const STEPS_BEFORE_DOUBLING = 10;

export type Gradient = (x: number[]) => number[];

const norm = (x: number[]): number => Math.sqrt(x.reduce((sum, it) => sum + it * it, 0));

/** A gradient by forward mode: the slope along each axis in turn. */
export function slopes(x: number[], slopeAlong: (direction: number[]) => number): number[] {
  return x.map((_, axis) => slopeAlong(x.map((_, k) => (k === axis ? 1 : 0))));
}

/** Gradient descent, whose rate halves after a failed step and doubles after a run of good ones. */
export function argmin(f: (x: number[]) => number, gradient: Gradient, start: number[]): number[] {
  let best = { x: start, value: f(start), slope: gradient(start) };
  let rate = FIRST_RATE;
  let streak = 0;
  while (Math.min(1, rate) * norm(best.slope) > TOLERANCE) {
    const { slope } = best;
    const x = best.x.map((it, k) => it - rate * slope[k]);
    const value = f(x);
    if (value < best.value) {
      best = { x, value, slope: gradient(x) };
      streak++;
      if (streak % STEPS_BEFORE_DOUBLING === 0) rate *= 2;
    } else {
      rate /= 2;
      streak = 0;
    }
  }
  return best.x;
}

export function argmax(f: (x: number[]) => number, gradient: Gradient, start: number[]): number[] {
  return argmin(
    (x) => -f(x),
    (x) => gradient(x).map((it) => -it),
    start,
  );
}
