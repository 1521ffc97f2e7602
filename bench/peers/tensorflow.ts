// TensorFlow.js on its WebAssembly backend. Parameters and data stay in tensors between calls.
import * as tf from "@tensorflow/tfjs";
import "@tensorflow/tfjs-backend-wasm";
import type { Evaluate, Implementations } from "../compare/methods.js";
import { normalisation } from "../gradbench/functions/gmm.js";
import { asRows, gateRows, powersOf, samplePoints, triangleScatter } from "./constants.js";

tf.enableProdMode();
if (!(await tf.setBackend("wasm"))) throw new Error("The WebAssembly backend did not start.");

function differentiate(
  parameters: tf.TensorLike[],
  loss: (...parameters: tf.Tensor[]) => tf.Tensor,
): Evaluate {
  const tensors = parameters.map((it) => tf.tensor(it));
  const valueAndGrads = tf.valueAndGrads(loss);
  return () =>
    tf.tidy(() => {
      const { value, grads } = valueAndGrads(tensors);
      return { value: value.dataSync()[0], gradient: grads.map((it) => it.dataSync()) };
    });
}

/** One layer over the whole sequence. Only what depends on the state is done step by step. */
function runLayer(gates: tf.Tensor, [hidden, cell]: tf.Tensor[], inputs: tf.Tensor): tf.Tensor {
  const rows = gates.unstack();
  const linear = (gate: number, input: tf.Tensor): tf.Tensor =>
    input.mul(rows[gate]).add(rows[4 + gate]);
  const [forgets, emits] = [0, 2].map((gate) => linear(gate, inputs).sigmoid().unstack());
  const outputs = forgets.map((forget, t) => {
    cell = cell.mul(forget).add(linear(1, hidden).sigmoid().mul(linear(3, hidden).tanh()));
    hidden = emits[t].mul(cell.tanh());
    return hidden;
  });
  return tf.stack(outputs);
}

const tensorflow: Implementations = {
  rosenbrock: ({ x }) =>
    differentiate([Array.from(x)], (x) => {
      const [before, after] = [x.slice(0, x.size - 1), x.slice(1)];
      const valley = after.sub(before.square());
      return valley.square().mul(100).add(tf.sub(1, before).square()).sum();
    }),

  llsq({ x, n }) {
    const points = samplePoints(n);
    const [design, target] = [tf.tensor(powersOf(points, x.length)), tf.sign(points)];
    return differentiate([Array.from(x)], (x) => target.sub(design.dot(x)).square().sum().div(2));
  },

  gmm({ mixture: { alpha, mu, q, l }, x, prior }) {
    const [n, k, d] = [x.length, alpha.length, mu[0].length];
    const [points, scatter] = [tf.tensor(asRows(x)), tf.tensor(triangleScatter(d))];
    const constant = normalisation(n, d, k, prior);
    return differentiate([Array.from(alpha), ...[mu, q, l].map(asRows)], (alpha, mu, q, l) => {
      const entries = tf.concat([q.exp(), l], 1);
      const factors = entries.matMul(scatter).reshape([k, d, d]);
      const mapped = points.sub(mu.expandDims(1)).matMul(factors, false, true);
      const scores = alpha.add(q.sum(1)).expandDims(1).sub(mapped.square().sum(2).div(2));
      const logPrior = q
        .sum()
        .mul(prior.m)
        .sub(
          entries
            .square()
            .sum()
            .mul(prior.gamma ** 2 / 2),
        );
      return scores.logSumExp(0).sum().sub(alpha.logSumExp().mul(n)).add(logPrior).add(constant);
    });
  },

  lstm({ network: { layers, inputWeight, outputWeight, outputBias }, start, sequence }) {
    const [given, wanted] = [sequence.slice(0, -1), sequence.slice(1)].map((rows) =>
      tf.tensor(asRows(rows)),
    );
    const states = start.map(({ hidden, cell }) => tf.tensor(asRows([hidden, cell])).unstack());
    const outer = asRows([inputWeight, outputWeight, outputBias]);
    return differentiate([layers.map(gateRows), outer], (layers, outer) => {
      const [inputWeight, outputWeight, outputBias] = outer.unstack();
      const signals = layers
        .unstack()
        .reduce((inputs, gates, k) => runLayer(gates, states[k], inputs), given.mul(inputWeight));
      const predictions = signals.mul(outputWeight).add(outputBias);
      const logPartitions = predictions.exp().sum(1, true).add(2).log();
      return wanted.mul(logPartitions.sub(predictions)).mean();
    });
  },

  perceptron({ x, inputs }) {
    const n = inputs[0].length;
    const [data, target] = [tf.tensor(inputs), tf.tensor(inputs.map((input) => input[0]))];
    return differentiate([x], (x) => {
      const hidden = data.matMul(x.reshape([n, n]), false, true).tanh();
      return hidden.mul(data).sum(1).sub(target).square().mean();
    });
  },
};

export default tensorflow;
