import { expect, test } from "vitest";
import { load } from "./support.js";

const linear = (name: string, options: string) => `
/** @differentiable tangent grad
 *  @wrt p */
export function ${name}(p: number, rate: number, u: number, passes: number): number {
  /** @fixedPoint u ${options} */
  for (let k = 0; k < passes; k++) u = rate * u + Math.sin(p);
  return u;
}`;

const it = await load({
  "linear.ts":
    'export { peakTapeSize, releaseTape } from "adgen/runtime";' +
    linear("f", "") +
    linear("capped", "maxIterations=20") +
    linear("rough", "tolerance=1e-3"),
});

/** Each is the body of a function of `p` and `q`. */
const BODIES = {
  units: `let u = 0, v = 0;
    /** @fixedPoint u, v */
    for (let k = 0; k < 5000; k++) { u = 0.1 * u + 1e15 * p; v = 0.99 * v + q; }
    return 1e-15 * u + v;`,
  unitsInList: `const u = [0, 0];
    /** @fixedPoint u */
    for (let k = 0; k < 5000; k++) { u[0] = 0.1 * u[0] + p; u[1] = 0.99 * u[1] + 1e-18 * q; }
    return u[0] + 1e18 * u[1];`,
  summedInRecord: `let u = 0; const stats = { work: 0 };
    /** @fixedPoint u */
    for (let k = 0; k < 99; k++) { const next = u / 2 + p; stats.work += (next - u) ** 2; u = next; }
    return u + stats.work;`,
  keptInList: `let u = 0; const path = new Float64Array(3);
    /** @fixedPoint u */
    for (let k = 0; k < 99; k++) { u = u / 2 + p; if (k < 3) path[k] = u; }
    return u + path[1];`,
  alternating: `const u = [0, 0];
    /** @fixedPoint u */
    for (let k = 0; k < 200; k++) { const i = k % 2 ? 0 : 1; u[i] = u[1 - i] / 2 + p; }
    return u[0] + u[1];`,
  cutShort: `const u = [0, 0];
    /** @fixedPoint u */
    for (let k = 0; k < 2000; k++) { u[0] = 0.999 * u[1] + p; u[1] = u[0]; }
    return u[0];`,
  smallPartCutShort: `const u = [0, 0];
    /** @fixedPoint u */
    for (let k = 0; k < 50; k++) { u[0] = 0.1 * u[0] + 1e-4 * p; u[1] = 0.99 * u[1] + 1e-9 * p; }
    return u[1];`,
  roughlyZero: `let x = 1;
    /** @fixedPoint x */
    while (Math.abs(x) > 1e-4) x = x / 2 + Math.log(p);
    return x;`,
  chord: `let x = 1, slope = 2;
    /** @fixedPoint x */
    for (let k = 0; k < 99; k++) { if (k % 5 === 0) slope = 2 * x; x -= (x * x - 4 * p) / slope; }
    return x;`,
  conserving: `let a = q, b = 0;
    /** @fixedPoint a, b */
    for (let k = 0; k < 200; k++) { const flow = 0.2 * (a - p * b); a -= flow; b += flow; }
    return a;`,
  vanishing: `let x = 1;
    /** @fixedPoint x */
    for (let k = 0; k < 99; k++) x = x / 2 + Math.log(p);
    return x;`,
};
const loops = await load({
  "loops.ts": Object.entries(BODIES)
    .map(
      ([name, body]) => `/** @differentiable tangent grad */
        export function ${name}(p: number, q: number): number { ${body} }`,
    )
    .join("\n"),
});

function tangentsOf(name: string) {
  return [0, 1].map((k) => {
    const d = { p: 1 - k, q: k, return: 0 };
    return (loops[`${name}Tangent`](d, 1, 1), d.return);
  });
}

test.each([
  ["units", 1 / 0.9, 100],
  ["unitsInList", 1 / 0.9, 100],
  ["chord", 1, 0],
  ["conserving", 0.25, 0.5],
  ["vanishing", 2, 0],
  ["roughlyZero", 2, 0],
])("the loop `%s` has its derivatives", (name, ...wanted) => {
  const close = wanted.map((slope) => expect.closeTo(slope, 9));
  expect(Object.values(loops[`${name}Grad`](1, 1).grad)).toEqual(close);
  expect(tangentsOf(name)).toEqual(close);
});

test.each([
  ["summedInRecord", 2 + 8 / 3],
  ["keptInList", 3.5],
  ["alternating", 4],
])("the history of `%s` is in its tangent, and an error in its adjoint", (name, slope) => {
  expect(tangentsOf(name)[0]).toBeCloseTo(slope, 9);
  expect(() => loops[`${name}Grad`](1, 1)).toThrow(
    /\(loops\.ts:\d+\) depends on its earlier passes/,
  );
});

test("a loop that ends before it has converged is an error", () => {
  const message = /in cutShort .* not converged: one more pass changes u by 0\.00016/;
  expect(() => loops.cutShortGrad(1, 1)).toThrow(message);
  expect(() => tangentsOf("cutShort")).toThrow(message);
  expect(() => loops.smallPartCutShortGrad(1, 1)).toThrow("not converged");
});

function slopes(name: string, rate: number) {
  const args = [0.5, rate, Math.sin(0.5) / (1 - rate), 1];
  const d = { p: 1, return: 0 };
  return [
    () => (it[`${name}Tangent`](d, ...args), d.return),
    () => it[`${name}Grad`](...args).grad.p,
  ];
}

const errorOf = (slope: number, rate: number) => Math.abs((slope * (1 - rate)) / Math.cos(0.5) - 1);

test.each([0.5, -0.9, 0.999])("the derivative converges from the solution, at rate %d", (rate) => {
  for (const slope of slopes("f", rate)) expect(errorOf(slope(), rate)).toBeLessThan(1e-11);
});

test("the tolerance in the tag sets the accuracy", () => {
  for (const slope of slopes("rough", 0.9)) {
    expect(errorOf(slope(), 0.9)).toBeLessThan(2e-3);
    expect(errorOf(slope(), 0.9)).toBeGreaterThan(1e-6);
  }
});

test("a derivative that does not converge is an error that names the loop", () => {
  for (const slope of slopes("capped", 0.9))
    expect(slope).toThrow(
      /@fixedPoint loop in capped \(linear\.ts:\d+\) did not converge in 20 passes/,
    );
  for (const slope of slopes("f", 3))
    expect(slope).toThrow(/loop in f \(linear\.ts:\d+\) diverges/);
});

test("the tape does not grow with the number of passes", () => {
  const peak = (passes: number) => (
    it.releaseTape(),
    it.fGrad(0.5, 0.5, 0, passes),
    it.peakTapeSize()
  );
  expect(peak(100_000)).toBe(peak(60));
});
