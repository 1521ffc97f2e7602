import { noise } from "./noise.js";

/** @differentiable adjoint */
export function f(x: Float64Array): number {
  let top = -Infinity;
  for (const value of x) top = Math.max(top, value);
  let sum = 0;
  for (const value of x) sum += Math.exp(value - top);
  return top + Math.log(sum);
}

export const makeArguments = (): [Float64Array] => [Float64Array.from(noise(20_000, 1))];
