import { expect, test } from "vitest";
import { verifyDerivatives } from "../../src/runtime/index.js";
import { compiled } from "./support.js";

const m = await compiled(`
/** @differentiable tangent adjoint */
export function model(p: { gain: number; poles: number[] }, t: number): number[] {
  return p.poles.map((pole) => p.gain * Math.exp(-pole * t) + Math.abs(t - 1));
}
/** @differentiable tangent adjoint @wrt x */
export function fill(x: number[], out: number[]): void {
  for (const item of x) out.push(item * x[0]);
  x.reverse();
}
/** @differentiable tangent adjoint */
export function single(x: Float32Array): Float32Array {
  return x.map((item) => Math.sin(item) * x[0]);
}
/** @differentiable tangent adjoint */
export const tiny = (a: number, b: number): number => 1e3 + Math.log(a) + Math.sin(b);
/** @differentiable tangent adjoint */
export const turned = (angle: number): number =>
  angle + (Math.abs(angle) < 1e-6 ? 0 : Math.sin(angle));
/** @differentiable tangent adjoint hvp */
export function wave(x: number[], k: number): number {
  x.reverse();
  return k * (1 - (Math.hypot(x[0], 2 * x[1]) * Math.sqrt(x[0] ** 2 + 4 * x[1] ** 2)) / 2);
}
`);

const subject = (name: string, at: Record<string, unknown>) => ({
  f: m[name],
  tangent: m[`${name}Tangent`],
  adjoint: m[`${name}Adjoint`],
  at,
});
const statusesOf = (given: Parameters<typeof verifyDerivatives>[0]) =>
  verifyDerivatives(given).checks.map(({ status }) => status);
const p = { gain: 2, poles: [0.5, 0, 1.5] };

test("right derivatives pass, and the arguments stay as they were", () => {
  const at = { x: [1, 2, 3], out: [] };
  const cases = [
    subject("model", { p, t: 0.3 }),
    { ...subject("fill", at), wrt: ["x"] },
    subject("single", { x: Float32Array.of(0.7, 1.3) }),
    subject("tiny", { a: 1e-12, b: 1 }),
    subject("tiny", { a: 1, b: 1e-17 }),
  ];
  for (const given of cases) {
    expect(statusesOf(given)).toEqual(["ok", "ok"]);
    expect(verifyDerivatives(given).kinks).toEqual([]);
  }
  expect(at).toEqual({ x: [1, 2, 3], out: [] });
});

/** An adjoint and a tangent in which ∂return[k]/∂poles[k] is off by `error`. */
function spoilt(at: Record<string, unknown>, k: number, error: number) {
  type D = { p: typeof p; return: number[] };
  const tangent = (d: D, ...args: unknown[]) => {
    const value = m.modelTangent(d, ...args);
    d.return[k] += error * d.p.poles[k];
    return value;
  };
  const adjoint = (d: D, ...args: unknown[]) => {
    d.p.poles[k] += error * d.return[k];
    return m.modelAdjoint(d, ...args);
  };
  return { right: subject("model", at), tangent, adjoint };
}

test("a wrong entry is named", () => {
  const { right, tangent, adjoint } = spoilt({ p, t: 0.3 }, 2, 1e-4);
  const worst = { output: "return[2]", input: "p.poles[2]" };
  expect(verifyDerivatives({ ...right, tangent, adjoint })).toMatchObject({
    ok: false,
    checks: [{ status: "wrong", worst }, { status: "ok" }],
  });
  expect(verifyDerivatives({ ...right, adjoint }).checks).toMatchObject([
    { status: "ok" },
    { status: "wrong", worst },
  ]);
  expect(statusesOf({ ...right, ...spoilt(right.at, 2, NaN) })).toContain("wrong");
});

test("a wrong entry among thousands is found", () => {
  const poles = Array.from({ length: 2000 }, (_, k) => k / 1000);
  const { right, tangent, adjoint } = spoilt({ p: { gain: 2, poles }, t: 0.3 }, 777, 0.01);
  expect(statusesOf(right)).toEqual(["ok", "ok"]);
  expect(statusesOf({ ...right, tangent, adjoint })).toEqual(["wrong", "ok"]);
  expect(statusesOf({ ...right, adjoint })).toEqual(["ok", "wrong"]);
});

test.each([1, 1 + 1e-6])("t = %d is at or near a kink", (t) => {
  const { ok, kinks, text } = verifyDerivatives(subject("model", { p, t }));
  expect([ok, kinks]).toEqual([true, ["t"]]);
  expect(text).toContain("near a kink");
});

test("a shortcut at the point is wrong where the slopes on both sides agree", () => {
  expect(verifyDerivatives(subject("turned", { angle: 0 })).checks[0]).toMatchObject({
    status: "wrong",
    worst: { got: 1, expected: expect.closeTo(2, 6) },
  });
});

test("second derivatives are compared with differences of the gradient", () => {
  const at = (x: number[]) => ({ ...subject("wave", { x, k: 2 }), hvp: m.waveHvp });
  expect(statusesOf(at([0.3, 0.8]))).toEqual(["ok", "ok", "ok"]);
  expect(verifyDerivatives(at([0, 0])).checks[2]).toMatchObject({
    status: "wrong",
    worst: { output: "(∂return/∂x[0])", input: "x[0]", expected: expect.closeTo(-8, 5) },
  });
});

test("a function that is NaN at the point is said to be", () => {
  const { ok, nonFinite, text } = verifyDerivatives(subject("tiny", { a: -1, b: 1 }));
  expect([ok, nonFinite]).toEqual([true, ["return"]]);
  expect(text).toContain("not finite at this point: return is NaN");
});

test("a parameter that does not exist is an error", () => {
  const given = { ...subject("model", { p, t: 0 }), wrt: ["q"] };
  expect(() => verifyDerivatives(given)).toThrow("wrt names q");
});
