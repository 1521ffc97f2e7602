// Sums of independent terms, each of which is reversed as soon as it is known.
import type { Result } from "../methods.js";

export function rosenbrockGradient(x: Float64Array): Result {
  const gradient = new Float64Array(x.length);
  let value = 0;
  let carried = 0;
  for (let i = 1; i < x.length; i++) {
    const before = x[i - 1];
    const valley = x[i] - before * before;
    value += 100 * valley * valley + (1 - before) * (1 - before);
    gradient[i - 1] = carried - 400 * valley * before - 2 * (1 - before);
    carried = 200 * valley;
  }
  gradient[x.length - 1] = carried;
  return { value, gradient };
}

export function llsqGradient(x: Float64Array, n: number): Result {
  const gradient = new Float64Array(x.length);
  let sum = 0;
  for (let i = 0; i < n; i++) {
    const t = -1 + (2 * i) / (n - 1);
    let error = Math.sign(t);
    for (let j = 0, power = 1; j < x.length; j++, power *= t) error -= x[j] * power;
    sum += error * error;
    for (let j = 0, share = error; j < x.length; j++, share *= t) gradient[j] -= share;
  }
  return { value: sum / 2, gradient };
}

export function perceptronGradient(x: number[], inputs: number[][]): Result {
  const n = inputs[0].length;
  const gradient = new Float64Array(x.length);
  const hidden = new Float64Array(n);
  let total = 0;
  for (const input of inputs) {
    let error = -input[0];
    for (let k = 0; k < n; k++) {
      let activation = 0;
      for (let j = 0; j < n; j++) activation += x[k * n + j] * input[j];
      hidden[k] = Math.tanh(activation);
      error += hidden[k] * input[k];
    }
    total += error * error;
    for (let k = 0; k < n; k++) {
      const weight = ((2 * error) / inputs.length) * input[k] * (1 - hidden[k] * hidden[k]);
      for (let j = 0; j < n; j++) gradient[k * n + j] += weight * input[j];
    }
  }
  return { value: total / inputs.length, gradient };
}
