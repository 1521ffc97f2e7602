import { argmax, slopes } from "./descent.js";
import { payoffGrad, payoffTangent } from "./saddle.ad.js";

/** @differentiable
 *  @wrt y */
export function payoff(x: number[], y: number[]): number {
  return x[0] * x[0] + x[1] * x[1] - (y[0] * y[0] + y[1] * y[1]);
}

/** The `y` that maximises the payoff. */
export function replyByForward(x: number[], start: number[]): number[] {
  const gradient = (y: number[]): number[] =>
    slopes(y, (direction) => {
      const d = { y: direction, return: 0 };
      payoffTangent(d, x, y);
      return d.return;
    });
  return argmax((y) => payoff(x, y), gradient, start);
}

export function replyByReverse(x: number[], start: number[]): number[] {
  return argmax(
    (y) => payoff(x, y),
    (y) => payoffGrad(x, y).grad.y,
    start,
  );
}

/** @differentiable
 *  @wrt x */
export function peakByForward(x: number[], start: number[]): number {
  return payoff(x, replyByForward(x, start));
}

/** @differentiable
 *  @wrt x */
export function peakByReverse(x: number[], start: number[]): number {
  return payoff(x, replyByReverse(x, start));
}
