// rose, compiled to WebAssembly. Long sums are its own loops; short ones, and the recurrence, for
// which it has no loop, are unrolled.
import {
  add,
  compile,
  div,
  Dual,
  fn,
  gt,
  iadd,
  ilt,
  imod,
  mul,
  neg,
  Null,
  opaque,
  Real,
  select,
  sign,
  struct,
  sub,
  sum,
  type Symbolic,
  Vec,
  vec,
  vjp,
} from "rose";
import type { Evaluate, Implementations } from "../compare/methods.js";
import { normalisation } from "../gradbench/functions/gmm.js";
import { asRows, gateRows, lowerIndex, samplePoints } from "./constants.js";

const exp = opaque([Real], Real, Math.exp);
exp.jvp = fn([Dual], Dual, ({ re, du }) => {
  const y = exp(re);
  return { re: y, du: mul(du, y) };
});

const log = opaque([Real], Real, Math.log);
log.jvp = fn([Dual], Dual, ({ re, du }) => ({ re: log(re), du: div(du, re) }));

const tanh = opaque([Real], Real, Math.tanh);
tanh.jvp = fn([Dual], Dual, ({ re, du }) => {
  const y = tanh(re);
  return { re: y, du: mul(du, sub(1, mul(y, y))) };
});

const sigmoid = (x: Real): Real => div(1, add(1, exp(neg(x))));
const square = (x: Real): Real => mul(x, x);
const total = (terms: Real[]): Real => terms.reduce((a, b) => add(a, b));
const matrix = (rows: number, columns: number) => Vec(rows, Vec(columns, Real));

function logSumExp(terms: Real[]): Real {
  const top = terms.reduce((a, b) => select(gt(a, b), Real, a, b));
  return add(top, log(total(terms.map((term) => exp(sub(term, top))))));
}

/** rose differentiates a function of one argument, so the parameters and the data go in together. */
async function differentiate<const Parameters, const Data>(
  types: { parameters: Parameters; data: Data },
  values: { parameters: unknown; data: unknown },
  loss: (parameters: Symbolic<Parameters>, data: Symbolic<Data>) => Real,
  inOrder = (gradient: Record<string, unknown>): unknown => gradient,
): Promise<Evaluate> {
  // Its types cannot be worked out for a shape that is itself a type parameter.
  const Input = types as { parameters: unknown; data: unknown } as {
    parameters: typeof Real;
    data: typeof Real;
  };
  const f = fn([Input], Real, ({ parameters, data }) =>
    loss(parameters as Symbolic<Parameters>, data as Symbolic<Data>),
  );
  const valueAndGradient = fn([Input], { value: Real, gradient: Input.parameters }, (input) => {
    const { ret, grad } = vjp(f)(input);
    return { value: ret, gradient: grad(1).parameters };
  });
  const compiled = await compile(valueAndGradient);
  return () => {
    const { value, gradient } = compiled(values as never);
    return { value, gradient: inOrder(gradient as never) };
  };
}

const rose: Implementations = {
  rosenbrock: ({ x, x: { length: n } }) =>
    differentiate({ parameters: Vec(n, Real), data: Null }, { parameters: x, data: null }, (x) =>
      sum(n, (i) => {
        const [before, after] = [x[i], x[imod(n, iadd(n, i, 1))]];
        const term = add(mul(100, square(sub(after, square(before)))), square(sub(1, before)));
        return select(ilt(n, i, n - 1), Real, term, 0);
      }),
    ),

  llsq: ({ x, n }) =>
    differentiate(
      { parameters: Vec(x.length, Real), data: Vec(n, Real) },
      { parameters: x, data: samplePoints(n) },
      (x, points) => {
        const coefficients = [...x];
        const errors = sum(n, (i) => {
          const t = points[i];
          return square(
            sub(
              sign(t),
              coefficients.reduceRight((higher, own) => add(mul(higher, t), own)),
            ),
          );
        });
        return div(errors, 2);
      },
    ),

  gmm({ mixture, x, prior }) {
    const [n, k, d] = [x.length, mixture.alpha.length, x[0].length];
    const Mixture = struct({
      alpha: Vec(k, Real),
      mu: matrix(k, d),
      q: matrix(k, d),
      l: matrix(k, (d * (d - 1)) / 2),
    });
    return differentiate(
      { parameters: Mixture, data: matrix(n, d) },
      { parameters: mixture, data: x },
      ({ alpha, mu, q, l }, points) => {
        const components = [...alpha].map((weight, c) => {
          const logs = [...q[c]];
          const logDeterminant = total(logs);
          const [mean, diagonal, lower] = [[...mu[c]], logs.map((it) => exp(it)), [...l[c]]];
          return { offset: add(weight, logDeterminant), logDeterminant, mean, diagonal, lower };
        });
        const likelihood = sum(n, (i) => {
          const point = [...points[i]];
          const scores = components.map(({ offset, mean, diagonal, lower }) => {
            const centred = point.map((it, j) => sub(it, mean[j]));
            const mapped = centred.map((own, row) =>
              total([
                mul(diagonal[row], own),
                ...centred.slice(0, row).map((it, j) => mul(lower[lowerIndex(d, row, j)], it)),
              ]),
            );
            return sub(offset, mul(0.5, total(mapped.map(square))));
          });
          return logSumExp(scores);
        });
        const priors = components.map(({ logDeterminant, diagonal, lower }) =>
          sub(
            mul(prior.m, logDeterminant),
            mul(prior.gamma ** 2 / 2, total([...diagonal, ...lower].map(square))),
          ),
        );
        return total([
          likelihood,
          mul(-n, logSumExp([...alpha])),
          ...priors,
          normalisation(n, d, k, prior),
        ]);
      },
      ({ alpha, mu, q, l }) => [alpha, mu, q, l],
    );
  },

  lstm({ network: { layers, inputWeight, outputWeight, outputBias }, start, sequence }) {
    const b = inputWeight.length;
    const [Row, Gates] = [Vec(b, Real), matrix(8, b)];
    const Unit = struct({ hidden: Real, cell: Real });
    const State = Vec(b, Unit);
    const advance = fn([Gates, State, Row], State, (gates, state, inputs) =>
      vec(b, Unit, (i) => {
        const linear = (gate: number, input: Real): Real =>
          add(mul(input, gates[gate][i]), gates[4 + gate][i]);
        const [input, { hidden, cell: memory }] = [inputs[i], state[i]];
        const update = mul(sigmoid(linear(1, hidden)), tanh(linear(3, hidden)));
        const cell = add(mul(memory, sigmoid(linear(0, input))), update);
        return { cell, hidden: mul(sigmoid(linear(2, input)), tanh(cell)) };
      }),
    );
    const scale = fn([Row, Row], Row, (row, weights) =>
      vec(b, Real, (i) => mul(row[i], weights[i])),
    );
    const output = fn([State], Row, (state) => vec(b, Real, (i) => state[i].hidden));
    const score = fn([Row, matrix(3, b), Row], Real, (signal, outer, next) => {
      const prediction = vec(b, Real, (i) => add(mul(signal[i], outer[1][i]), outer[2][i]));
      const logPartition = log(
        add(
          2,
          sum(b, (i) => exp(prediction[i])),
        ),
      );
      return sum(b, (i) => mul(next[i], sub(logPartition, prediction[i])));
    });
    return differentiate(
      {
        parameters: struct({ layers: Vec(layers.length, Gates), outer: matrix(3, b) }),
        data: struct({ start: Vec(layers.length, State), sequence: matrix(sequence.length, b) }),
      },
      {
        parameters: {
          layers: layers.map(gateRows),
          outer: asRows([inputWeight, outputWeight, outputBias]),
        },
        data: {
          start: start.map(({ hidden, cell }) =>
            Array.from(cell, (cell, i) => ({ cell, hidden: hidden[i] })),
          ),
          sequence,
        },
      },
      ({ layers, outer }, { start, sequence }) => {
        const [gates, states, rows] = [[...layers], [...start], [...sequence]];
        const losses = rows.slice(1).map((next, t) => {
          let signal = scale(rows[t], outer[0]);
          gates.forEach((own, k) => {
            states[k] = advance(own, states[k], signal);
            signal = output(states[k]);
          });
          return score(signal, outer, next);
        });
        return div(total(losses), losses.length * b);
      },
      ({ layers, outer }) => [layers, outer],
    );
  },

  perceptron({ x, inputs }) {
    const [count, n] = [inputs.length, inputs[0].length];
    const rows = Array.from({ length: n }, (_, k) => x.slice(n * k, n * (k + 1)));
    return differentiate(
      { parameters: matrix(n, n), data: matrix(count, n) },
      { parameters: rows, data: inputs },
      (weights, inputs) => {
        const errors = sum(count, (i) => {
          const input = inputs[i];
          const output = sum(n, (k) => {
            const row = weights[k];
            return mul(tanh(sum(n, (j) => mul(row[j], input[j]))), input[k]);
          });
          return square(sub(output, input[0]));
        });
        return div(errors, count);
      },
    );
  },
};

export default rose;
