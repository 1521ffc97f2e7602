import { slopes } from "./descent.js";
import { potentialGrad, potentialTangent } from "./particle.ad.js";

const TIME_STEP = 0.1;

/**
 * The potential of two unit charges, at (10, 10 - w) and (10, 0).
 * @differentiable
 * @wrt x
 */
export function potential(x: number[], w: number): number {
  const distance = (height: number): number => Math.sqrt((x[0] - 10) ** 2 + (x[1] - height) ** 2);
  return 1 / distance(10 - w) + 1 / distance(0);
}

/** The squared distance from the origin at which the particle meets the x axis, by Euler's method. */
function miss(gradient: (x: number[]) => number[]): number {
  let [x, y] = [0, 8];
  let [speedX, speedY] = [0.75, 0];
  while (y + TIME_STEP * speedY > 0) {
    const slope = gradient([x, y]);
    x += TIME_STEP * speedX;
    y += TIME_STEP * speedY;
    speedX -= TIME_STEP * slope[0];
    speedY -= TIME_STEP * slope[1];
  }
  return (x - (y / speedY) * speedX) ** 2;
}

/** @differentiable */
export function missByForward(w: number): number {
  return miss((x) =>
    slopes(x, (direction) => {
      const d = { x: direction, return: 0 };
      potentialTangent(d, x, w);
      return d.return;
    }),
  );
}

/** @differentiable */
export function missByReverse(w: number): number {
  return miss((x) => potentialGrad(x, w).grad.x);
}
