import { noise } from "./noise.js";

const sigmoid = (x: number): number => 1 / (1 + Math.exp(-x));

/** One layer of long short-term memory with elementwise weights; it updates its state in place. */
function layer(
  weights: Float64Array,
  hidden: Float64Array,
  cell: Float64Array,
  input: Float64Array,
): void {
  const n = input.length;
  for (let i = 0; i < n; i++) {
    const forget = sigmoid(input[i] * weights[i] + weights[4 * n + i]);
    const admit = sigmoid(hidden[i] * weights[n + i] + weights[5 * n + i]);
    const emit = sigmoid(input[i] * weights[2 * n + i] + weights[6 * n + i]);
    cell[i] =
      cell[i] * forget + admit * Math.tanh(hidden[i] * weights[3 * n + i] + weights[7 * n + i]);
    hidden[i] = emit * Math.tanh(cell[i]);
  }
}

/** @differentiable adjoint
 *  @wrt x */
export function f(x: Float64Array, sequence: Float64Array[]): number {
  const n = sequence[0].length;
  const states = [0, 1].map(() => ({ hidden: new Float64Array(n), cell: new Float64Array(n) }));
  let loss = 0;
  for (let t = 0; t < sequence.length - 1; t++) {
    let input = sequence[t];
    states.forEach(({ hidden, cell }, k) => {
      layer(x.subarray(8 * n * k, 8 * n * (k + 1)), hidden, cell, input);
      input = hidden;
    });
    for (let i = 0; i < n; i++) loss += (input[i] - sequence[t + 1][i]) ** 2;
  }
  return loss;
}

export const makeArguments = (): [Float64Array, Float64Array[]] => [
  Float64Array.from(noise(16 * 14, 2)),
  Array.from({ length: 500 }, (_, t) => Float64Array.from(noise(14, t))),
];
