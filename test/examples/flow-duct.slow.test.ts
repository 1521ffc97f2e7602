// Small versions of the examples that stand on the marched duct and on Spalart–Allmaras.
import { describe, expect, test } from "vitest";
import { expectGradient, loadExample } from "./support.js";

const closeTo = (values, digits) => values.map((it) => expect.closeTo(it, digits));

describe("wall-functions", async () => {
  const { loss, lossGrad, stretchedGrid, frictionVelocityGrad } = await loadExample(
    "flow/wall-functions",
    "model",
    "model.ad",
    "wall.ad",
    "../duct",
  );
  const duct = { grid: stretchedGrid(20, 3), steps: 40, isFrozen: false };
  const design = [0.5, 0.6, 0.7, Math.log(1e-6)];

  test("the gradient is right, and freezing reverses a sign", () => {
    const complete = lossGrad(design, duct).grad.design;
    expectGradient(complete, (at) => loss(at, duct), design);
    const frozen = lossGrad(design, { ...duct, isFrozen: true }).grad.design;
    expect([complete[2], frozen[2]].map(Math.sign)).toEqual([-1, 1]);
  });

  test("the wall law's root has the derivative of its formula", () => {
    const { value, grad } = frictionVelocityGrad(0.6, 1e-6);
    expect(1 / grad.slip).toBeCloseTo((Math.log(3000 * value) + 1) / 0.41 + 5.5, 10);
  });
});

describe("turbulent-duct", async () => {
  const { loss, lossGrad, stretchedGrid, closuresJacobian, publishedSlopes } = await loadExample(
    "flow/turbulent-duct",
    "model",
    "model.ad",
    "oracles",
    "oracles.ad",
    "../duct",
  );

  test("the closures have the published derivatives", () => {
    const at = [20, 3, 1.1, 0.6, 250];
    const { jacobian } = closuresJacobian(...at);
    expect(publishedSlopes(...at).map((it, k) => jacobian[k][k] / it)).toEqual(
      closeTo([1, 1, 1, 1, 1], 12),
    );
  });

  test("the gradient is right, and freezing spoils that by the viscosity", () => {
    const duct = { grid: stretchedGrid(20, 7), steps: 8, isFrozen: false };
    const design = [0, 0, 0, Math.log(1e-5)];
    const complete = lossGrad(design, duct).grad.design;
    expectGradient(complete, (at) => loss(at, duct), design);
    const frozen = lossGrad(design, { ...duct, isFrozen: true }).grad.design;
    expect(frozen[3] / complete[3]).toBeGreaterThan(1.5);
  });
});

describe("channel-elements", async () => {
  const { peakSpeed, peakSpeedGrad, countSteps, STANDARD } = await loadExample(
    "flow/channel-elements",
    "model",
    "model.ad",
    "../spalart-allmaras",
  );
  const fluid = { viscosity: 1 / 550, ...STANDARD };

  describe.for([
    ["Galerkin", [8.57, 10.1, 12.61, 17, 19.88]],
    ["multiscale", [8.66, 10.12, 12.17, 16.18, 19.88]],
  ])("%s", ([form, published]) => {
    test("is within 1% of the thesis", () => {
      published.forEach((peak, k) =>
        expect(Math.abs(peakSpeed(fluid, 4 << k, form) / peak - 1)).toBeLessThan(0.01),
      );
    });

    test("has the right gradient by the model's constants", () => {
      const { kappa, cb1, cw2 } = peakSpeedGrad(fluid, 16, form).grad.fluid;
      const peakAt = ([kappa, cb1, cw2]) => peakSpeed({ ...fluid, kappa, cb1, cw2 }, 16, form);
      expectGradient([kappa, cb1, cw2], peakAt, [fluid.kappa, fluid.cb1, fluid.cw2], 1e-6);
    });
  });

  test("the exact Jacobian converges in a few steps, and the lagged one needs time steps", () => {
    expect(countSteps(fluid, 16, "Galerkin")).toBeLessThanOrEqual(7);
    expect(countSteps(fluid, 16, "lagged")).toBeNaN();
  });
});

describe("variable-fidelity", async () => {
  const { centreSpeedGrad, fineLoss, fineLossGrad, trustRegion, stretchedGrid } = await loadExample(
    "flow/variable-fidelity",
    "baldwin-lomax.ad",
    "model",
    "model.ad",
    "optimise",
    "../duct",
  );

  test("Baldwin–Lomax has the reference's derivatives", () => {
    const slopes = [false, true].map(
      (it) => centreSpeedGrad(1, 1 / 550, stretchedGrid(64, 5), it).grad.height,
    );
    expect(slopes).toEqual(closeTo([15.1457, 44.18242], 4));
  });

  test("the trust region lowers the fine loss at a constant area", () => {
    const grid = stretchedGrid(20, 7);
    const fineGrad = (design) => fineLossGrad(design, grid, 8);
    const [first, second, third] = trustRegion(fineGrad, [0, 0, 0, 0], 2);
    expectGradient(fineGrad(third.design).grad.design, (at) => fineLoss(at, grid, 8), third.design);
    expect(second.loss).toBeLessThan(first.loss);
    expect(third.loss).toBeLessThan(0.99 * first.loss);
    expect(third.design.reduce((a, b) => a + b)).toBeCloseTo(0, 7);
  });
});

describe("cut-cell-cooling", async () => {
  const example = await loadExample(
    "flow/cut-cell-cooling",
    "model",
    "model.ad",
    "optimise",
    "shapes",
    "slab",
    "slab.ad",
  );
  const { performance, performanceJacobian, optimise, ridges, roundPipe, sectionOf } = example;
  const { halfFilled, slab, slabJacobian } = example;
  const section = sectionOf(20);

  test.for([0, 1])("output %i has the right gradient", (output) => {
    const [start, half] = [ridges(section), halfFilled(40)];
    expectGradient(
      performanceJacobian(start, section).jacobian[output],
      (at) => performance(at, section)[output],
      start,
      1e-6,
    );
    expectGradient(slabJacobian(half, true).jacobian[output], (at) => slab(at, true)[output], half);
  });

  test("a round pipe has its friction and heat transfer within 3%", () => {
    const [friction, nusselt] = roundPipe(24);
    expect(Math.abs(friction / 64 - 1)).toBeLessThan(0.03);
    expect(Math.abs(nusselt / (48 / 11) - 1)).toBeLessThan(0.03);
  });

  test("fins cool better than a thicker floor would for the same power", () => {
    const plan = { steps: 30, limit: 5, firstMove: 0.25 };
    const { temperature, power } = [
      ...optimise((it) => performanceJacobian(it, section), ridges(section), plan),
    ].at(-1);
    expect(power).toBeLessThan(1.01 * plan.limit);
    expect(temperature).toBeLessThan(0.9 * power ** (-1 / 3));
  });
});
