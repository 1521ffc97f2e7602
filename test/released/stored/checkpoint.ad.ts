// Code generated from "checkpoint.ts" by adgen. Do not edit.

import {
  Checkpoints,
  MovingShadows,
  addShadow,
  checkShadow,
  checkSharing,
  closeTape,
  copyShadow,
  jacobianOf,
  openTape,
} from "adgen/runtime";
import type { f } from "./checkpoint.js";

/** A product in which 0 wins over NaN and infinity, so that what is never used contributes nothing. */
const times = (a: number, b: number): number => {
  const product = a * b;
  // Only NaN fails this test.
  return product <= product ? product : zeroWins(a, b);
};

const zeroWins = (a: number, b: number): number => (a === 0 || b === 0 ? 0 : NaN);

/**
 * Runs {@link f} and its derivative along the direction in `d.start`.
 * The tangent of the result is left in `d.return`.
 */
export function fTangent(
  d: { start: number[]; return: number[] },
  start: number[],
  seen: number[],
): number[] {
  checkShadow("start", start, d.start);
  checkSharing("start and seen", start, seen, d.start, undefined);
  const dStart = d.start;
  const u = start.slice();
  const du = dStart.slice();
  for (let step = 0; step < 20; step++) {
    seen.push(step);
    const t5 = step % 3;
    const t6 = (step + 1) % 3;
    const uItem = u[t6];
    du[t5] += 0.1 * -times(Math.sin(uItem), du[t6]);
    u[t5] += 0.1 * Math.cos(uItem);
  }
  const u0 = u[0];
  const u1 = u[1];
  const t3: number[] = [u0 * u1, u[2]];
  d.return = copyShadow(t3, [u1 * du[0] + u0 * du[1], du[2]], d.return);
  return t3;
}

/**
 * Runs {@link f} and carries weights back from its outputs to its inputs.
 * The weight of the result is taken from `d.return`.
 * The gradient is added to `d.start`.
 */
export function fAdjoint(
  d: { start: number[]; return: number[] },
  start: number[],
  seen: number[],
): number[] {
  checkSharing("start and seen", start, seen, d.start, undefined);
  checkShadow("start", start, d.start);
  const dStart = d.start;
  const tape = openTape();
  let stack = tape.numbers;
  let top = tape.top;
  const startLength = start.length;
  const u = start.slice();
  const du = new Array<number>(u.length).fill(0);
  const state: { step: number; seen: number[]; u: number[] } = { step: 0, seen, u };
  const dState: { u: number[] } = { u: du };
  const checkpoints = new Checkpoints(3, Math.ceil(20 / 1));
  checkpoints.hold(state);
  while (true) {
    checkpoints.beforeStep();
    let step: number = state.step;
    seen = state.seen;
    const u2 = state.u;
    seen.push(step);
    const t12 = step % 3;
    step++;
    u2[t12] += 0.1 * Math.cos(u2[step % 3]);
    state.step = step;
    if (!(step < 20)) break;
  }
  checkpoints.afterLoop();
  const u0 = u[0];
  const u1 = u[1];
  const t5: number[] = [u0 * u1, u[2]];
  const t6: number[] = [0, 0];
  addShadow("the result", t5, t6, d.return);

  // line 10: return [u[0] * u[1], u[2]]
  const item = t6[0];
  const item2 = t6[1];
  if (item2 !== 0) du[2] += item2;
  const t8 = times(u1, item);
  const t9 = times(u0, item);
  if (t9 !== 0) du[1] += t9;
  if (t8 !== 0) du[0] += t8;

  // line 6: for (let step = 0; step < 20; step++)
  while (true) {
    const condition = checkpoints.rewind();
    if (top + 3 > stack.length) stack = tape.grow(top + 3);
    if (!condition) break;
    while (checkpoints.advance()) {
      let step2: number = state.step;
      seen = state.seen;
      const u3 = state.u;
      seen.push(step2);
      const t16 = step2 % 3;
      step2++;
      u3[t16] += 0.1 * Math.cos(u3[step2 % 3]);
      state.step = step2;
    }
    let step: number = state.step;
    seen = state.seen;
    const u2 = state.u;
    seen.push(step);
    const t11 = step % 3;
    stack[top++] = t11;
    step++;
    const t12 = step % 3;
    stack[top++] = t12;
    const uItem = u2[t12];
    stack[top++] = uItem;
    u2[t11] += 0.1 * Math.cos(uItem);
    state.step = step;
    checkpoints.afterRecording();
    const uItem2 = stack[--top];
    const t13 = stack[--top];
    const t14 = stack[--top];
    const du2 = dState.u;

    // line 8: u[step % 3] += 0.1 * Math.cos(u[(step + 1) % 3])
    const t15 = -times(Math.sin(uItem2), 0.1 * du2[t14]);
    if (t15 !== 0) du2[t13] += t15;
  }

  // line 4: const u = start.slice()
  for (let i = 0; i < startLength; i++) {
    dStart[i] += du[i];
  }
  closeTape(tape);
  return t5;
}

/**
 * The value of {@link f} and its Jacobian: a row for each number of the
 * result, a column for each number of `start`.
 */
export function fJacobian(
  start: number[],
  seen: number[],
): { value: number[]; jacobian: number[][] } {
  return jacobianOf<{ start: number[]; return: number[] }, number[]>({
    args: { start },
    inputs: ["start"],
    outputs: ["return"],
    written: [],
    changing: [seen],
    tangents: {
      width: 4,
      run: (chunk) => fTangents4(chunk[0]!, chunk[1]!, chunk[2]!, chunk[3]!, start, seen),
    },
    sweeps: (d, next) => fSweeps(d, next, start, seen),
  });
}

/**
 * Runs {@link f} and its derivatives along 4 directions at once.
 */
function fTangents4(
  d1: { start: number[]; return: number[] },
  d2: { start: number[]; return: number[] },
  d3: { start: number[]; return: number[] },
  d4: { start: number[]; return: number[] },
  start: number[],
  seen: number[],
): number[] {
  checkShadow("start", start, d1.start);
  checkSharing("start and seen", start, seen, d1.start, undefined);
  const d1Start = d1.start;
  checkShadow("start", start, d2.start);
  checkSharing("start and seen", start, seen, d2.start, undefined);
  const d2Start = d2.start;
  checkShadow("start", start, d3.start);
  checkSharing("start and seen", start, seen, d3.start, undefined);
  const d3Start = d3.start;
  checkShadow("start", start, d4.start);
  checkSharing("start and seen", start, seen, d4.start, undefined);
  const d4Start = d4.start;
  const u = start.slice();
  const d1u = d1Start.slice();
  const d2u = d2Start.slice();
  const d3u = d3Start.slice();
  const d4u = d4Start.slice();
  for (let step = 0; step < 20; step++) {
    seen.push(step);
    const t14 = step % 3;
    const d2uItem = d2u[t14];
    const d3uItem = d3u[t14];
    const d4uItem = d4u[t14];
    const t15 = (step + 1) % 3;
    const uItem = u[t15];
    const d2uItem2 = d2u[t15];
    const d3uItem2 = d3u[t15];
    const d4uItem2 = d4u[t15];
    const t16 = times(Math.sin(uItem), 0.1);
    d1u[t14] -= times(t16, d1u[t15]);
    d2u[t14] = d2uItem - times(t16, d2uItem2);
    d3u[t14] = d3uItem - times(t16, d3uItem2);
    d4u[t14] = d4uItem - times(t16, d4uItem2);
    u[t14] += 0.1 * Math.cos(uItem);
  }
  const u0 = u[0];
  const d2u0 = d2u[0];
  const d3u0 = d3u[0];
  const d4u0 = d4u[0];
  const u1 = u[1];
  const d2u1 = d2u[1];
  const d3u1 = d3u[1];
  const d4u1 = d4u[1];
  const d2u2 = d2u[2];
  const d3u2 = d3u[2];
  const d4u2 = d4u[2];
  const t9: number[] = [u0 * u1, u[2]];
  d1.return = copyShadow(t9, [u1 * d1u[0] + u0 * d1u[1], d1u[2]], d1.return);
  d2.return = copyShadow(t9, [u1 * d2u0 + u0 * d2u1, d2u2], d2.return);
  d3.return = copyShadow(t9, [u1 * d3u0 + u0 * d3u1, d3u2], d3.return);
  d4.return = copyShadow(t9, [u1 * d4u0 + u0 * d4u1, d4u2], d4.return);
  return t9;
}

/**
 * Records {@link f} once, and sweeps back for each set of weights that
 * `next` puts into `d`.
 */
function fSweeps(
  d: { start: number[]; return: number[] },
  next: (value: unknown) => boolean,
  start: number[],
  seen: number[],
): number[] {
  const shadows = new MovingShadows(d, { start: start }, [], true);
  const dStart = shadows.twins.start;
  const tape = openTape();
  let stack = tape.numbers;
  let top = tape.top;
  const startLength = start.length;
  const u = start.slice();
  const du = new Array<number>(u.length).fill(0);
  const state: { step: number; seen: number[]; u: number[] } = { step: 0, seen, u };
  const dState: { u: number[] } = { u: du };
  const checkpoints = new Checkpoints(3, Math.ceil(20 / 1));
  checkpoints.hold(state);
  while (true) {
    checkpoints.beforeStep();
    let step: number = state.step;
    seen = state.seen;
    const u2 = state.u;
    seen.push(step);
    const t7 = step % 3;
    step++;
    u2[t7] += 0.1 * Math.cos(u2[step % 3]);
    state.step = step;
    if (!(step < 20)) break;
  }
  checkpoints.afterLoop();
  const u0 = u[0];
  const u1 = u[1];
  const t3: number[] = [u0 * u1, u[2]];
  const t4: number[] = [0, 0];
  tape.top = top;
  const mark = tape.mark();
  stack = tape.numbers;
  top = tape.top;
  while (next(t3)) {
    tape.top = top;
    tape.rewind(mark);
    stack = tape.numbers;
    top = tape.top;
    shadows.seed();
    addShadow("the result", t3, t4, d.return);

    // line 10: return [u[0] * u[1], u[2]]
    const item = t4[0];
    t4[0] = 0;
    const item2 = t4[1];
    t4[1] = 0;
    if (item2 !== 0) du[2] += item2;
    const t9 = times(u1, item);
    const t10 = times(u0, item);
    if (t10 !== 0) du[1] += t10;
    if (t9 !== 0) du[0] += t9;

    // line 6: for (let step = 0; step < 20; step++)
    tape.top = top;
    tape.startDetour();
    stack = tape.numbers;
    top = tape.top;
    while (true) {
      const condition = checkpoints.rewind();
      if (top + 3 > stack.length) stack = tape.grow(top + 3);
      if (!condition) break;
      while (checkpoints.advance()) {
        let step2: number = state.step;
        seen = state.seen;
        const u3 = state.u;
        seen.push(step2);
        const t19 = step2 % 3;
        step2++;
        u3[t19] += 0.1 * Math.cos(u3[step2 % 3]);
        state.step = step2;
      }
      let step: number = state.step;
      seen = state.seen;
      const u2 = state.u;
      seen.push(step);
      const t14 = step % 3;
      stack[top++] = t14;
      step++;
      const t15 = step % 3;
      stack[top++] = t15;
      const uItem = u2[t15];
      stack[top++] = uItem;
      u2[t14] += 0.1 * Math.cos(uItem);
      state.step = step;
      checkpoints.afterRecording();
      const uItem2 = stack[--top];
      const t16 = stack[--top];
      const t17 = stack[--top];
      const du2 = dState.u;

      // line 8: u[step % 3] += 0.1 * Math.cos(u[(step + 1) % 3])
      const t18 = -times(Math.sin(uItem2), 0.1 * du2[t17]);
      if (t18 !== 0) du2[t16] += t18;
    }

    // line 6: for (let step = 0; step < 20; step++)
    tape.top = top;
    tape.endDetour();
    stack = tape.numbers;
    top = tape.top;

    // line 4: const u = start.slice()
    for (let i = 0; i < startLength; i++) {
      dStart[i] += du[i];
    }
    du.fill(0);
    shadows.finish();
  }
  closeTape(tape);
  return t3;
}
