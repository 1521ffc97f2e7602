// Code generated from "fixed-point.ts" by adgen. Do not edit.

import { FixedPoint, closeTape, copyShadow, hvpOf, openTape, type Shadow } from "adgen/runtime";
import type { f } from "./fixed-point.js";

/** A product in which 0 wins over NaN and infinity, so that what is never used contributes nothing. */
const times = (a: number, b: number): number => {
  const product = a * b;
  // Only NaN fails this test.
  return product <= product ? product : zeroWins(a, b);
};

const zeroWins = (a: number, b: number): number => (a === 0 || b === 0 ? 0 : NaN);

/**
 * Runs {@link f} and its derivative along the direction in `d.mean` and
 * `d.eccentricity`.
 * The tangent of the result is left in `d.return`.
 */
export function fTangent(
  d: { mean: number; eccentricity: number; return: number },
  mean: number,
  eccentricity: number,
): number {
  const dMean = d.mean;
  const dEccentricity = d.eccentricity;
  let anomaly: number = mean;
  let dAnomaly: number = dMean;
  for (let k = 0; k < 500; k++) {
    const sinAnomaly = Math.sin(anomaly);
    const dNext =
      dMean + (sinAnomaly * dEccentricity + eccentricity * (Math.cos(anomaly) * dAnomaly));
    const next = mean + eccentricity * sinAnomaly;
    if (Math.abs(next - anomaly) < 1e-15) break;
    anomaly = next;
    dAnomaly = dNext;
  }
  const state: { anomaly: number; eccentricity: number; mean: number } = {
    anomaly,
    eccentricity,
    mean,
  };
  const dState: { anomaly: number; eccentricity: number; mean: number } = {
    anomaly: dAnomaly,
    eccentricity: dEccentricity,
    mean: dMean,
  };
  const fixedPoint = new FixedPoint("the @fixedPoint loop in f (fixed-point.ts:5)", 1);
  fixedPoint.hold(state);
  fixedPoint.follow(dState);
  fixedPoint.begin();
  while (fixedPoint.needsTangent()) {
    const anomaly2 = state.anomaly;
    const dAnomaly2 = dState.anomaly;
    eccentricity = state.eccentricity;
    const dEccentricity2 = dState.eccentricity;
    mean = state.mean;
    const dMean2 = dState.mean;
    const sinAnomaly = Math.sin(anomaly2);
    const dNext =
      dMean2 + (sinAnomaly * dEccentricity2 + eccentricity * (Math.cos(anomaly2) * dAnomaly2));
    const next = mean + eccentricity * sinAnomaly;
    dState.anomaly = dNext;
    state.anomaly = next;
  }
  anomaly = state.anomaly;
  dAnomaly = dState.anomaly;
  d.return = -times(Math.sin(anomaly), dAnomaly);
  return Math.cos(anomaly);
}

/**
 * The value of {@link f} and its gradient with respect to `mean` and
 * `eccentricity`.
 */
export function fGrad(
  mean: number,
  eccentricity: number,
): { value: number; grad: { mean: number; eccentricity: number } } {
  const d = { mean: 0, eccentricity: 0, return: 1 };
  const value = fAdjoint(d, mean, eccentricity);
  return { value, grad: { mean: d.mean, eccentricity: d.eccentricity } };
}

/**
 * The value of {@link f}, its gradient with respect to `mean` and
 * `eccentricity`, and the product of its Hessian with `v`.
 */
export function fHvp(
  v: { mean: number; eccentricity: number },
  mean: number,
  eccentricity: number,
): {
  value: number;
  grad: { mean: number; eccentricity: number };
  hvp: { mean: number; eccentricity: number };
} {
  return hvpOf<
    {
      mean: number;
      eccentricity: number;
      return: Shadow<{ value: number; grad: { mean: number; eccentricity: number } }>;
    },
    number,
    { mean: number; eccentricity: number }
  >(
    v,
    {
      args: { mean, eccentricity },
      inputs: ["mean", "eccentricity"],
      outputs: ["return"],
      written: [],
      changing: [],
    },
    { width: 1, run: (chunk) => fGradTangent(chunk[0]!, mean, eccentricity) },
  );
}

/**
 * Runs {@link f} and carries weights back from its outputs to its inputs.
 * The weight of the result is taken from `d.return`.
 * The gradient is added to `d.mean` and `d.eccentricity`.
 */
function fAdjoint(
  d: { mean: number; eccentricity: number; return: number },
  mean: number,
  eccentricity: number,
): number {
  const tape = openTape();
  let stack = tape.numbers;
  let top = tape.top;
  const state: { anomaly: number; k: number; eccentricity: number; mean: number } = {
    anomaly: mean,
    k: 0,
    eccentricity,
    mean,
  };
  const dState: { anomaly: number; eccentricity: number; mean: number } = {
    anomaly: 0,
    eccentricity: 0,
    mean: 0,
  };
  const iteration = new FixedPoint("the @fixedPoint loop in f (fixed-point.ts:5)", 1);
  iteration.begin();
  while (true) {
    let anomaly3: number = state.anomaly;
    let k: number = state.k;
    const eccentricity2 = state.eccentricity;
    const mean2 = state.mean;
    const next2 = mean2 + eccentricity2 * Math.sin(anomaly3);
    const stop = Math.abs(next2 - anomaly3) < 1e-15;
    if (!stop) anomaly3 = next2;
    k++;
    state.anomaly = anomaly3;
    state.k = k;
    if (!(!stop && k < 500)) break;
  }
  iteration.passed();
  let anomaly: number = state.anomaly;
  const state2: { anomaly: number; eccentricity: number; mean: number } = {
    anomaly,
    eccentricity,
    mean,
  };
  const dState2: { anomaly: number; eccentricity: number; mean: number } = {
    anomaly: 0,
    eccentricity: 0,
    mean: 0,
  };
  const fixedPoint = new FixedPoint("the @fixedPoint loop in f (fixed-point.ts:5)", 1);
  fixedPoint.hold(state2);
  fixedPoint.follow(dState2);
  fixedPoint.begin();
  const anomaly2 = state2.anomaly;
  if (top + 2 > stack.length) stack = tape.grow(top + 2);
  stack[top++] = anomaly2;
  eccentricity = state2.eccentricity;
  mean = state2.mean;
  const sinAnomaly = Math.sin(anomaly2);
  stack[top++] = sinAnomaly;
  const next = mean + eccentricity * sinAnomaly;
  state2.anomaly = next;
  fixedPoint.end();
  anomaly = state2.anomaly;
  const dResult = d.return;

  // line 10: return Math.cos(anomaly)
  let dAnomaly = -times(Math.sin(anomaly), dResult);

  // line 5: for (let k = 0; k < 500; k++)
  dState2.anomaly += dAnomaly;
  tape.top = top;
  const mark = tape.mark();
  stack = tape.numbers;
  top = tape.top;
  while (fixedPoint.needsAdjoint()) {
    tape.top = top;
    tape.rewind(mark);
    stack = tape.numbers;
    top = tape.top;
    const sinAnomaly2 = stack[--top];
    const anomaly3 = stack[--top];
    eccentricity = state2.eccentricity;
    const dNext = dState2.anomaly;

    // line 6: const next = mean + eccentricity * Math.sin(anomaly)
    const dEccentricity2 = times(sinAnomaly2, dNext);
    const dAnomaly2 = times(Math.cos(anomaly3), times(eccentricity, dNext));

    // line 5: for (let k = 0; k < 500; k++)
    dState2.mean += dNext;
    dState2.eccentricity += dEccentricity2;
    dState2.anomaly = dAnomaly2;
  }
  dAnomaly = dState2.anomaly;
  dState2.anomaly = 0;
  let dEccentricity: number = dState2.eccentricity;
  dState2.eccentricity = 0;
  let dMean: number = dState2.mean;
  dState2.mean = 0;
  dState.anomaly += dAnomaly;
  iteration.bypass();
  dMean += dState.anomaly;
  dState.anomaly = 0;
  dEccentricity += dState.eccentricity;
  dState.eccentricity = 0;
  dMean += dState.mean;
  dState.mean = 0;
  d.mean += dMean;
  d.eccentricity += dEccentricity;
  closeTape(tape);
  return Math.cos(anomaly);
}

/**
 * The value and gradient of {@link f}, and the gradient's derivative
 * along the direction in `d`.
 */
function fGradTangent(
  d: {
    mean: number;
    eccentricity: number;
    return: Shadow<{ value: number; grad: { mean: number; eccentricity: number } }>;
  },
  mean: number,
  eccentricity: number,
): { value: number; grad: { mean: number; eccentricity: number } } {
  let dMean: number = d.mean;
  let dEccentricity: number = d.eccentricity;
  const tape = openTape();
  let stack = tape.numbers;
  let top = tape.top;
  const state: { anomaly: number; k: number; eccentricity: number; mean: number } = {
    anomaly: mean,
    k: 0,
    eccentricity,
    mean,
  };
  const dState: { anomaly: number; eccentricity: number; mean: number } = {
    anomaly: dMean,
    eccentricity: dEccentricity,
    mean: dMean,
  };
  const dState2: { anomaly: number; eccentricity: number; mean: number } = {
    anomaly: 0,
    eccentricity: 0,
    mean: 0,
  };
  const dDState: { anomaly: number } = { anomaly: 0 };
  const iteration = new FixedPoint("the @fixedPoint loop in f (fixed-point.ts:5)", 1);
  iteration.begin();
  while (true) {
    let anomaly4: number = state.anomaly;
    let dAnomaly4: number = dState.anomaly;
    let k: number = state.k;
    const eccentricity2 = state.eccentricity;
    const dEccentricity3 = dState.eccentricity;
    const mean2 = state.mean;
    const dMean3 = dState.mean;
    const sinAnomaly2 = Math.sin(anomaly4);
    const dNext2 =
      dMean3 + (sinAnomaly2 * dEccentricity3 + eccentricity2 * (Math.cos(anomaly4) * dAnomaly4));
    const next2 = mean2 + eccentricity2 * sinAnomaly2;
    const stop = Math.abs(next2 - anomaly4) < 1e-15;
    if (!stop) {
      anomaly4 = next2;
      dAnomaly4 = dNext2;
    }
    k++;
    dState.anomaly = dAnomaly4;
    state.anomaly = anomaly4;
    state.k = k;
    if (!(!stop && k < 500)) break;
  }
  iteration.passed();
  let anomaly: number = state.anomaly;
  let dAnomaly: number = dState.anomaly;
  const state2: { anomaly: number; eccentricity: number; mean: number } = {
    anomaly,
    eccentricity,
    mean,
  };
  const dState3: { anomaly: number; eccentricity: number; mean: number } = {
    anomaly: dAnomaly,
    eccentricity: dEccentricity,
    mean: dMean,
  };
  const fixedPoint = new FixedPoint("the @fixedPoint loop in f (fixed-point.ts:5)", 1);
  fixedPoint.hold(state2);
  fixedPoint.follow(dState3);
  fixedPoint.begin();
  while (fixedPoint.needsTangent()) {
    const anomaly4 = state2.anomaly;
    const dAnomaly4 = dState3.anomaly;
    const eccentricity2 = state2.eccentricity;
    const dEccentricity3 = dState3.eccentricity;
    const mean2 = state2.mean;
    const dMean3 = dState3.mean;
    const sinAnomaly2 = Math.sin(anomaly4);
    const dNext2 =
      dMean3 + (sinAnomaly2 * dEccentricity3 + eccentricity2 * (Math.cos(anomaly4) * dAnomaly4));
    const next2 = mean2 + eccentricity2 * sinAnomaly2;
    dState3.anomaly = dNext2;
    state2.anomaly = next2;
  }
  const anomaly2 = state2.anomaly;
  let dAnomaly2: number = dState3.anomaly;
  const state3: { anomaly: number; eccentricity: number; mean: number } = {
    anomaly: anomaly2,
    eccentricity,
    mean,
  };
  const dState4: { anomaly: number; eccentricity: number; mean: number } = {
    anomaly: dAnomaly2,
    eccentricity: dEccentricity,
    mean: dMean,
  };
  const dState5: { anomaly: number; eccentricity: number; mean: number } = {
    anomaly: 0,
    eccentricity: 0,
    mean: 0,
  };
  const dDState2: { anomaly: number; eccentricity: number; mean: number } = {
    anomaly: 0,
    eccentricity: 0,
    mean: 0,
  };
  const fixedPoint2 = new FixedPoint("the @fixedPoint loop in f (fixed-point.ts:5)", 1);
  fixedPoint2.hold(state3);
  fixedPoint2.hold(dState4);
  fixedPoint2.follow(dState5);
  fixedPoint2.follow(dDState2);
  fixedPoint2.begin();
  const anomaly3 = state3.anomaly;
  const dAnomaly3 = dState4.anomaly;
  if (top + 4 > stack.length) stack = tape.grow(top + 4);
  stack[top++] = anomaly3;
  stack[top++] = dAnomaly3;
  eccentricity = state3.eccentricity;
  const dEccentricity2 = dState4.eccentricity;
  mean = state3.mean;
  const dMean2 = dState4.mean;
  const t11 = Math.cos(anomaly3) * dAnomaly3;
  const sinAnomaly = Math.sin(anomaly3);
  stack[top++] = sinAnomaly;
  stack[top++] = t11;
  const dNext = dMean2 + (sinAnomaly * dEccentricity2 + eccentricity * t11);
  const next = mean + eccentricity * sinAnomaly;
  dState4.anomaly = dNext;
  state3.anomaly = next;
  fixedPoint2.end();
  anomaly = state3.anomaly;
  dAnomaly = dState4.anomaly;
  const cosAnomaly = Math.cos(anomaly);

  // line 10: return Math.cos(anomaly)
  const dDAnomaly = -(cosAnomaly * dAnomaly);
  dAnomaly = -Math.sin(anomaly);

  // line 5: for (let k = 0; k < 500; k++)
  dDState2.anomaly += dDAnomaly;
  dState5.anomaly += dAnomaly;
  tape.top = top;
  const mark = tape.mark();
  stack = tape.numbers;
  top = tape.top;
  while (fixedPoint2.needsAdjoint()) {
    tape.top = top;
    tape.rewind(mark);
    stack = tape.numbers;
    top = tape.top;
    const t18 = stack[--top];
    const sinAnomaly2 = stack[--top];
    const dAnomaly4 = stack[--top];
    const anomaly4 = stack[--top];
    eccentricity = state3.eccentricity;
    const dEccentricity3 = dState4.eccentricity;
    const dNext2 = dState5.anomaly;
    const dDNext = dDState2.anomaly;

    // line 6: const next = mean + eccentricity * Math.sin(anomaly)
    const dDEccentricity2 = times(dNext2, t18) + times(sinAnomaly2, dDNext);
    const dEccentricity4 = times(sinAnomaly2, dNext2);
    const t19 = times(eccentricity, dNext2);
    const cosAnomaly2 = Math.cos(anomaly4);
    const dDAnomaly3 =
      times(t19, -times(Math.sin(anomaly4), dAnomaly4)) +
      times(cosAnomaly2, times(dNext2, dEccentricity3) + times(eccentricity, dDNext));
    const dAnomaly5 = times(cosAnomaly2, t19);

    // line 5: for (let k = 0; k < 500; k++)
    dDState2.mean += dDNext;
    dState5.mean += dNext2;
    dDState2.eccentricity += dDEccentricity2;
    dState5.eccentricity += dEccentricity4;
    dDState2.anomaly = dDAnomaly3;
    dState5.anomaly = dAnomaly5;
  }
  dAnomaly2 = dState5.anomaly;
  const dDAnomaly2 = dDState2.anomaly;
  dDState2.anomaly = 0;
  dState5.anomaly = 0;
  dEccentricity = dState5.eccentricity;
  const dDEccentricity = dDState2.eccentricity;
  dDState2.eccentricity = 0;
  dState5.eccentricity = 0;
  dMean = dState5.mean;
  let dDMean: number = dDState2.mean;
  dDState2.mean = 0;
  dState5.mean = 0;
  dDState.anomaly += dDAnomaly2;
  dState2.anomaly += dAnomaly2;
  iteration.bypass();
  dDMean += dDState.anomaly;
  dMean += dState2.anomaly;
  dDState.anomaly = 0;
  dState2.anomaly = 0;
  dEccentricity += dState2.eccentricity;
  dState2.eccentricity = 0;
  dMean += dState2.mean;
  dState2.mean = 0;
  const t13: { value: number; grad: { mean: number; eccentricity: number } } = {
    value: cosAnomaly,
    grad: { mean: dMean, eccentricity: dEccentricity },
  };
  const t14: { grad: { mean: number; eccentricity: number } } = {
    grad: { mean: dDMean, eccentricity: dDEccentricity },
  };
  closeTape(tape);
  d.return = copyShadow(t13, t14, t14 as never);
  return t13;
}
