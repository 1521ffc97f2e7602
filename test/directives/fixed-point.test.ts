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
