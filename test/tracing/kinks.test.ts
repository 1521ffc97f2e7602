// What the tracer gives where a rule's own value is a convention, or out of range.
import { expect, test } from "vitest";
import { functionsFor, loadTraced } from "./support.js";

const it = await loadTraced(
  functionsFor(
    {
      logistic: "(x >= 0 ? 1 : Math.exp(-Math.abs(x))) / (1 + Math.exp(-Math.abs(x)))",
      softplus: "Math.max(x, y) + Math.log1p(Math.exp(-Math.abs(x - y)))",
      square: "Math.hypot(x, y) * Math.sqrt(x * x + y * y)",
      defaulted: "Math.exp((x || 0) + (y ? 2 * y : 0))",
      lone: "Math.abs(x) + Math.max(x, y) + Math.hypot(x, y)",
      selected: "Math.max(y, 2) + (y === 2 ? x : 5 * x) + Math.min(y, 2)",
      tail: "Math.log(1 / (1 + Math.exp(-x)))",
    },
    "grad hessian",
  ),
);

const near = (...numbers: number[]) => numbers.map((number) => expect.closeTo(number, 11));

test("a smooth function has its true derivatives at its kinks", () => {
  expect([it.logisticGrad(0, 0).grad.x]).toEqual(near(0.25));
  expect(it.softplusHessian(3, 3).hessian.flat()).toEqual(near(0.25, -0.25, -0.25, 0.25));
  expect(it.squareHessian(0, 0).hessian.flat()).toEqual(near(2, 0, 0, 2));
  expect(it.squareHessian(0, 0).grad).toEqual({ x: 0, y: 0 });
});

test("a default does not take the derivative of a zero", () => {
  expect(it.defaultedGrad(0, 0).grad).toEqual({ x: 1, y: 2 });
});

test("real kinks keep their documented values", () => {
  const { grad, hessian } = it.loneHessian(0, 0);
  expect([grad, hessian.flat()]).toEqual([{ x: 0.5, y: 0.5 }, [0, 0, 0, 0]]);
});

test("a number that selects a formula is not moved off it", () => {
  expect(it.selectedGrad(1, 2).grad).toEqual({ x: 1, y: 1 });
});

test("a partial derivative may be out of range", () => {
  expect([it.tailGrad(-400, 0).grad.x, it.tailHessian(-400, 0).hessian[0][0]]).toEqual(near(1, 0));
});
