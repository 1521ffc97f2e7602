// jax-js on its WebAssembly backend, under `jit`. Parameters and data stay in arrays between calls.
// A function consumes its arguments, so every use of an array but the last takes `.ref`.
import { defaultDevice, init, jit, nn, numpy as np, tree, valueAndGrad } from "@jax-js/jax";
import type { Evaluate, Implementations } from "../compare/methods.js";
import { normalisation } from "../gradbench/functions/gmm.js";
import { asRows, gateRows, powersOf, samplePoints, triangleScatter } from "./constants.js";

// jax-js tests its inputs against this class, which Node has only from version 24.
(globalThis as { Float16Array?: unknown }).Float16Array ??= class {};
await init("wasm");
defaultDevice("wasm");

type Numbers = number[] | number[][];

function differentiate(
  parameters: Numbers[],
  data: Numbers[],
  loss: (parameters: np.Array[], data: np.Array[]) => np.Array,
): Evaluate {
  const held = [parameters, data].map((list) => list.map((it) => np.array(it)));
  const compiled = jit(valueAndGrad(loss));
  return () => {
    const [value, grads] = compiled(tree.ref(held[0]), tree.ref(held[1]));
    return { value: value.item(), gradient: grads.map((it) => it.dataSync()) };
  };
}

/** The input of one gate. It only borrows `rows`: four weights, and then four biases. */
const linear = (rows: np.Array[], gate: number, input: np.Array): np.Array =>
  input.mul(rows[gate].ref).add(rows[4 + gate].ref);

function advance(
  rows: np.Array[],
  [hidden, memory]: np.Array[],
  forget: np.Array,
  emit: np.Array,
): np.Array[] {
  const update = nn.sigmoid(linear(rows, 1, hidden.ref)).mul(np.tanh(linear(rows, 3, hidden)));
  const cell = memory.mul(forget).add(update);
  return [emit.mul(np.tanh(cell.ref)), cell];
}

/** One layer over the whole sequence. Only what depends on the state is done step by step. */
function runLayer([...rows]: np.Array, [...state]: np.Array, inputs: np.Array): np.Array {
  const [forgets, emits] = [0, 2].map((gate) => [...nn.sigmoid(linear(rows, gate, inputs.ref))]);
  const outputs = forgets.map((forget, t) => {
    state = advance(rows, state, forget, emits[t]);
    return state[0].ref;
  });
  tree.dispose([rows, state, inputs]);
  return np.stack(outputs);
}

const jax: Implementations = {
  rosenbrock: ({ x }) =>
    differentiate([Array.from(x)], [], ([x]) => {
      const [before, after] = [x.ref.slice([0, x.size - 1]), x.slice([1])];
      const valley = after.sub(np.square(before.ref));
      return np
        .square(valley)
        .mul(100)
        .add(np.square(before.sub(1)))
        .sum();
    }),

  llsq({ x, n }) {
    const points = samplePoints(n);
    const data = [powersOf(points, x.length), points.map(Math.sign)];
    return differentiate([Array.from(x)], data, ([x], [design, target]) =>
      np
        .square(target.sub(np.dot(design, x)))
        .sum()
        .div(2),
    );
  },

  gmm({ mixture: { alpha, mu, q, l }, x, prior }) {
    const [n, k, d] = [x.length, alpha.length, mu[0].length];
    const constant = normalisation(n, d, k, prior);
    const parameters = [Array.from(alpha), ...[mu, q, l].map(asRows)];
    return differentiate(
      parameters,
      [asRows(x), triangleScatter(d)],
      ([alpha, mu, q, l], [points, scatter]) => {
        const entries = np.concatenate([np.exp(q.ref), l], 1);
        const factors = np.matmul(entries.ref, scatter).reshape([k, d, d]);
        const mapped = np.matmul(points.sub(mu.reshape([k, 1, d])), factors.transpose([0, 2, 1]));
        const scores = alpha.ref
          .add(q.ref.sum(1))
          .reshape([k, 1])
          .sub(np.square(mapped).sum(2).div(2));
        const logPrior = q
          .sum()
          .mul(prior.m)
          .sub(
            np
              .square(entries)
              .sum()
              .mul(prior.gamma ** 2 / 2),
          );
        return nn
          .logsumexp(scores, 0)
          .sum()
          .sub(nn.logsumexp(alpha).mul(n))
          .add(logPrior)
          .add(constant);
      },
    );
  },

  lstm({ network: { layers, inputWeight, outputWeight, outputBias }, start, sequence }) {
    const outer = asRows([inputWeight, outputWeight, outputBias]);
    const states = start.map(({ hidden, cell }) => [hidden, cell]);
    const data = [sequence.slice(0, -1), sequence.slice(1), ...states].map(asRows);
    return differentiate(
      [...layers.map(gateRows), outer],
      data,
      (parameters, [given, wanted, ...states]) => {
        const [inputWeight, outputWeight, outputBias] = parameters.at(-1)!;
        const signals = states.reduce(
          (inputs, state, k) => runLayer(parameters[k], state, inputs),
          given.mul(inputWeight),
        );
        const predictions = signals.mul(outputWeight).add(outputBias);
        const logPartitions = np.log(np.exp(predictions.ref).sum(1, { keepdims: true }).add(2));
        return wanted.mul(logPartitions.sub(predictions)).mean();
      },
    );
  },

  perceptron({ x, inputs }) {
    const n = inputs[0].length;
    return differentiate([x], [inputs, inputs.map((input) => input[0])], ([x], [data, target]) => {
      const hidden = np.tanh(np.matmul(data.ref, x.reshape([n, n]).transpose()));
      return np.square(hidden.mul(data).sum(1).sub(target)).mean();
    });
  },
};

export default jax;
