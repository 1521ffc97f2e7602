/** Each array has four runs of the network's width: the forget, input and output gates, and the candidate. */
export interface Layer {
  weight: Float64Array;
  bias: Float64Array;
}

export interface Network {
  layers: Layer[];
  inputWeight: Float64Array;
  outputWeight: Float64Array;
  outputBias: Float64Array;
}

export interface LayerState {
  hidden: Float64Array;
  cell: Float64Array;
}

/** All of a network's parameters, in order. */
export const networkParts = (network: Network): Float64Array[] => [
  ...network.layers.flatMap(({ weight, bias }) => [weight, bias]),
  network.inputWeight,
  network.outputWeight,
  network.outputBias,
];

export const sigmoid = (x: number): number => 1 / (1 + Math.exp(-x));

function advance({ weight, bias }: Layer, { hidden, cell }: LayerState, input: Float64Array): void {
  const b = input.length;
  for (let i = 0; i < b; i++) {
    const forget = sigmoid(input[i] * weight[i] + bias[i]);
    const admit = sigmoid(hidden[i] * weight[b + i] + bias[b + i]);
    const emit = sigmoid(input[i] * weight[2 * b + i] + bias[2 * b + i]);
    const candidate = Math.tanh(hidden[i] * weight[3 * b + i] + bias[3 * b + i]);
    cell[i] = cell[i] * forget + admit * candidate;
    hidden[i] = emit * Math.tanh(cell[i]);
  }
}

/**
 * The mean loss of a long short-term memory with elementwise weights, which predicts each entry of
 * `sequence` from the ones before.
 * @differentiable
 * @wrt network
 */
export function lstm(network: Network, start: LayerState[], sequence: Float64Array[]): number {
  const { layers, inputWeight, outputWeight, outputBias } = network;
  const b = inputWeight.length;
  const states = start.map(({ hidden, cell }) => ({ hidden: hidden.slice(), cell: cell.slice() }));
  const scaled = new Float64Array(b);
  const prediction = new Float64Array(b);
  let total = 0;
  for (let t = 0; t < sequence.length - 1; t++) {
    const current = sequence[t];
    const next = sequence[t + 1];
    for (let i = 0; i < b; i++) scaled[i] = current[i] * inputWeight[i];
    let signal = scaled;
    for (let k = 0; k < layers.length; k++) {
      advance(layers[k], states[k], signal);
      signal = states[k].hidden;
    }
    let partition = 2;
    for (let i = 0; i < b; i++) {
      prediction[i] = signal[i] * outputWeight[i] + outputBias[i];
      partition += Math.exp(prediction[i]);
    }
    const logPartition = Math.log(partition);
    for (let i = 0; i < b; i++) total += next[i] * (prediction[i] - logPartition);
  }
  return -total / ((sequence.length - 1) * b);
}
