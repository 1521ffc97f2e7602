const dot = (a: number[], b: number[]): number =>
  a.reduce((sum, value, i) => sum + value * b[i], 0);

function squaredError(weights: number[][], inputs: number[][]): number {
  let total = 0;
  for (const input of inputs) {
    const hidden = weights.map((row) => Math.tanh(dot(row, input)));
    total += (dot(hidden, input) - input[0]) ** 2;
  }
  return total;
}

/** @differentiable grad
 *  @wrt x */
export function perceptron(x: number[], inputs: number[][]): number {
  const n = inputs[0].length;
  const weights = Array.from({ length: n }, (_, k) => x.slice(n * k, n * (k + 1)));
  return squaredError(weights, inputs) / inputs.length;
}
