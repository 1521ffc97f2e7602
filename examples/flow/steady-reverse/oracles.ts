// The paper's three small programs, whose derivatives are known.
import { reichardt } from "../wall-law.js";

/** @differentiable grad */
export function polynomial(x: number): number {
  const u1 = x;
  const u2 = x * x + 2 * u1 * u1;
  return u1 + u2;
}

/**
 * @differentiable grad
 * @wrt start
 */
export function decay(start: number, rate: number, dt: number, steps: number): number {
  let u = start;
  for (let k = 0; k < steps; k++) u += dt * (-rate * u);
  return Math.abs(u);
}

/**
 * Inverts the wall law by a damped iteration.
 * @differentiable grad
 * @wrt speed
 */
export function frictionVelocity(speed: number, distance: number, viscosity: number): number {
  let friction = speed / 20;
  /** @fixedPoint friction */
  while (true) {
    const next = (friction + speed / reichardt((distance * friction) / viscosity)) / 2;
    if (Math.abs(next - friction) <= 1e-15 * next) return next;
    friction = next;
  }
}
