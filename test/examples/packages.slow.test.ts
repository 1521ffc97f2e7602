import { test } from "vitest";
import { expectGradient, loadExample } from "./support.js";

test("the arm's Jacobian agrees with differences", async () => {
  const { miss, missJacobian, pose } = await loadExample("packages/arm", "model", "model.ad");
  const angles = [0.1, -0.5, -1, 0.2, -0.9];
  const target = pose([0, 0, 1, 0, 1]).at(-1);
  missJacobian(angles, target).jacobian.forEach((row, k) =>
    expectGradient(row, (at) => miss(at, target)[k], angles),
  );
});

test("the shot's Jacobian agrees with differences", async () => {
  const { miss, missJacobian } = await loadExample("packages/shot", "model", "model.ad");
  const [velocity, goal] = [
    [20, 7, 2],
    [25, 2.2, 0],
  ];
  missJacobian(velocity, goal).jacobian.forEach((row, k) =>
    expectGradient(row, (at) => miss(at, goal)[k], velocity),
  );
});
