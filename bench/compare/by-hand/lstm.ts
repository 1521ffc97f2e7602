import {
  type Layer,
  type LayerState,
  type Network,
  sigmoid,
} from "../../gradbench/functions/lstm.js";
import type { Result } from "../methods.js";

/** The numbers that one unit keeps of one step. */
const KEPT = 8;

/** Reused from call to call. */
let tape = new Float64Array(0);

function advance(
  { weight, bias }: Layer,
  { hidden, cell }: LayerState,
  signal: Float64Array,
  start: number,
): void {
  const kept = tape;
  const b = signal.length;
  for (let i = 0, at = start; i < b; i++, at += KEPT) {
    const input = (kept[at] = signal[i]);
    const before = (kept[at + 1] = hidden[i]);
    const memory = (kept[at + 2] = cell[i]);
    const forget = (kept[at + 3] = sigmoid(input * weight[i] + bias[i]));
    const admit = (kept[at + 4] = sigmoid(before * weight[b + i] + bias[b + i]));
    const emit = (kept[at + 5] = sigmoid(input * weight[2 * b + i] + bias[2 * b + i]));
    const candidate = (kept[at + 6] = Math.tanh(before * weight[3 * b + i] + bias[3 * b + i]));
    cell[i] = memory * forget + admit * candidate;
    const squashed = (kept[at + 7] = Math.tanh(cell[i]));
    signal[i] = hidden[i] = emit * squashed;
  }
}

/** Takes `dSignal` from the weight of the layer's output to that of its input. */
function reverse(
  { weight }: Layer,
  dLayer: Layer,
  dState: LayerState,
  dSignal: Float64Array,
  start: number,
): void {
  const kept = tape;
  const { weight: dWeight, bias: dBias } = dLayer;
  const b = dSignal.length;
  for (let i = 0, at = start; i < b; i++, at += KEPT) {
    const input = kept[at];
    const before = kept[at + 1];
    const forget = kept[at + 3];
    const admit = kept[at + 4];
    const emit = kept[at + 5];
    const candidate = kept[at + 6];
    const squashed = kept[at + 7];
    const dHidden = dState.hidden[i] + dSignal[i];
    const dCell = dState.cell[i] + dHidden * emit * (1 - squashed * squashed);
    const dForget = dCell * kept[at + 2] * forget * (1 - forget);
    const dAdmit = dCell * candidate * admit * (1 - admit);
    const dEmit = dHidden * squashed * emit * (1 - emit);
    const dCandidate = dCell * admit * (1 - candidate * candidate);
    dWeight[i] += dForget * input;
    dWeight[b + i] += dAdmit * before;
    dWeight[2 * b + i] += dEmit * input;
    dWeight[3 * b + i] += dCandidate * before;
    dBias[i] += dForget;
    dBias[b + i] += dAdmit;
    dBias[2 * b + i] += dEmit;
    dBias[3 * b + i] += dCandidate;
    dState.cell[i] = dCell * forget;
    dState.hidden[i] = dAdmit * weight[b + i] + dCandidate * weight[3 * b + i];
    dSignal[i] = dForget * weight[i] + dEmit * weight[2 * b + i];
  }
}

/** Returns one step's loss, adds the output layer's gradient, and keeps the weight of `signal`. */
function score(
  network: Network,
  gradient: Network,
  signal: Float64Array,
  next: Float64Array,
  scale: number,
  start: number,
): number {
  const kept = tape;
  const { outputWeight, outputBias } = network;
  let partition = 2;
  let mass = 0;
  let total = 0;
  for (let i = 0; i < signal.length; i++) {
    const prediction = signal[i] * outputWeight[i] + outputBias[i];
    partition += kept[start + i] = Math.exp(prediction);
    mass += next[i];
    total += next[i] * prediction;
  }
  for (let i = 0; i < signal.length; i++) {
    const dPrediction = scale * (next[i] - (mass / partition) * kept[start + i]);
    gradient.outputWeight[i] += dPrediction * signal[i];
    gradient.outputBias[i] += dPrediction;
    kept[start + i] = dPrediction * outputWeight[i];
  }
  return scale * (total - mass * Math.log(partition));
}

export function lstmGradient(
  network: Network,
  start: LayerState[],
  sequence: Float64Array[],
): Result {
  const { layers, inputWeight } = network;
  const b = inputWeight.length;
  const steps = sequence.length - 1;
  const zeros = (runs = 1): Float64Array => new Float64Array(runs * b);
  const gradient: Network = {
    layers: layers.map(() => ({ weight: zeros(4), bias: zeros(4) })),
    inputWeight: zeros(),
    outputWeight: zeros(),
    outputBias: zeros(),
  };
  const size = steps * (layers.length * KEPT + 1) * b;
  if (tape.length < size) tape = new Float64Array(size);

  const states = start.map(({ hidden, cell }) => ({ hidden: hidden.slice(), cell: cell.slice() }));
  const signal = zeros();
  let value = 0;
  let top = 0;
  for (let t = 0; t < steps; t++, top += b) {
    for (let i = 0; i < b; i++) signal[i] = sequence[t][i] * inputWeight[i];
    for (let k = 0; k < layers.length; k++, top += KEPT * b)
      advance(layers[k], states[k], signal, top);
    value += score(network, gradient, signal, sequence[t + 1], -1 / (steps * b), top);
  }

  const dStates = start.map(() => ({ hidden: zeros(), cell: zeros() }));
  const dSignal = zeros();
  for (let t = steps - 1; t >= 0; t--) {
    top -= b;
    for (let i = 0; i < b; i++) dSignal[i] = tape[top + i];
    for (let k = layers.length - 1; k >= 0; k--) {
      top -= KEPT * b;
      reverse(layers[k], gradient.layers[k], dStates[k], dSignal, top);
    }
    for (let i = 0; i < b; i++) gradient.inputWeight[i] += dSignal[i] * sequence[t][i];
  }
  return { value, gradient };
}
