// The rules that are shipped for @stdlib, against known values and through packages of its names.
import { expect, test } from "vitest";
import { besselJ, besselY0, besselY1 } from "../../src/rules/bessel.js";
import * as family from "../../src/rules/gamma.js";
import * as special from "../../src/rules/special.js";
import { functionsFor, loadTraced } from "./support.js";

const EULER = 0.5772156649015329;
const slopeOf = (g: (t: number) => number, at: number, h = 1e-3) =>
  (8 * (g(at + h) - g(at - h)) - g(at + 2 * h) + g(at - 2 * h)) / (12 * h);

test("the gamma family has its known values", () => {
  expect(family.logGamma(0.5)).toBeCloseTo(Math.log(Math.PI) / 2, 13);
  expect(family.digamma(1)).toBeCloseTo(-EULER, 14);
  expect(family.trigamma(1)).toBeCloseTo(Math.PI ** 2 / 6, 14);
  for (const x of [-1.4, 0.6, 30]) {
    expect(family.trigamma(x)).toBeCloseTo(slopeOf(family.digamma, x), 7);
    expect(family.tetragamma(x)).toBeCloseTo(slopeOf(family.trigamma, x), 6);
  }
});

test.for([0.3, 7, 24.9, 25.1, 300])("the Bessel functions have their Wronskian at %d", (x) => {
  const wronskian = besselJ(1, x) * besselY0(x) - besselJ(0, x) * besselY1(x);
  expect((wronskian * Math.PI * x) / 2).toBeCloseTo(1, 12);
});

test.for([0.8, 6])("the incomplete gamma function obeys its recurrence at %d", (x) => {
  // P(a, x) − P(a + 1, x) = xᵃ e⁻ˣ / Γ(a + 1)
  const difference = (a: number) => Math.exp(a * Math.log(x) - x - family.logGamma(a + 1));
  const [low, high] = [2.3, 3.3].map((a) => family.incompleteGammaSlopes(x, a)[1]);
  expect(low - high).toBeCloseTo(slopeOf(difference, 2.3), 10);
});

test.for([0.2, 0.9])("the incomplete beta function has its closed forms at %d", (x) => {
  // Iₓ(a, 1) = xᵃ and Iₓ(1, b) = 1 − (1 − x)ᵇ
  const [inX, inA] = family.incompleteBetaSlopes(x, 2.5, 1);
  expect(inX).toBeCloseTo(2.5 * x ** 1.5, 12);
  expect(inA).toBeCloseTo(x ** 2.5 * Math.log(x), 12);
  expect(family.incompleteBetaSlopes(x, 1, 1.7)[2]).toBeCloseTo(
    -((1 - x) ** 1.7) * Math.log1p(-x),
    12,
  );
});

test("the slope of erfcx does not cancel", () => {
  expect(special.erfcx(NaN, 1e6) * Math.sqrt(Math.PI) * 1e12).toBeCloseTo(-1, 10);
});

test("a rule is found by the package's name, also from another package, and is good to the second order", async () => {
  const viaBits = (value: string) =>
    `module.exports = (x) => new DataView(Float64Array.of(${value}).buffer).getFloat64(0, true);`;
  const install = (name: string, text: string) => ({
    [`node_modules/@stdlib/math-base-special-${name}/package.json`]: {
      name: `@stdlib/math-base-special-${name}`,
      version: "0.2.0",
      main: "lib",
    },
    [`node_modules/@stdlib/math-base-special-${name}/lib/index.js`]: text,
  });
  const library = `import gamma from "@stdlib/math-base-special-gamma"; import ln from "@stdlib/math-base-special-ln";
    export function both(x, y) { return gamma(x) + ln(y); }`;
  const files = {
    ...install("gamma", viaBits("x === 1 ? 1 : NaN")),
    ...install("ln", viaBits("Math.log(x)")),
  };
  const { fHessian } = await loadTraced(
    `import { both } from "library";\n${functionsFor({ f: "both(x, y)" }, "hessian")}`,
    library,
    files,
  );
  expect(fHessian(1, 2)).toEqual({
    value: 1 + Math.LN2,
    grad: { x: expect.closeTo(-EULER, 14), y: 0.5 },
    hessian: [
      [expect.closeTo(EULER ** 2 + Math.PI ** 2 / 6, 13), 0],
      [0, -0.25],
    ],
  });
});
