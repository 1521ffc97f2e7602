import path from "node:path";
import { expect, test, vi } from "vitest";
import { check } from "./support/check.js";
import type { Callable } from "./support/check.js";
import { Batch, outputOf, STRICT } from "./support/fixtures.js";
import { Modules, ROOT } from "./support/load.js";
import { typeProblems } from "./support/types.js";

const [model, main] = ["model.ts", "main.ts"].map((it) =>
  path.join(ROOT, "examples/fitting/pinene", it),
);
const batch = new Batch([model]);
const texts = new Map([[outputOf(model), await batch.code(model)]]);

test("the example reaches the best fit", () => {
  const log = vi.spyOn(console, "log").mockReturnValue();
  new Modules(texts).load(main);
  // The optimum that SciPy finds with an eighth-order integrator.
  expect(log).toHaveBeenCalledWith(
    "Fitted: p = 5.926e-5 2.963e-5 2.047e-5 2.745e-4 3.998e-5, sum of squares 19.872",
  );
});

test("the model has the right derivatives", async () => {
  const { original, derived } = await batch.load(model);
  const { misfitTangent: fTangent, misfitAdjoint: fAdjoint, misfitJacobian: fJacobian } = derived;
  const point = {
    p: [0.6, 0.3, 0.2, 2.7, 0.4],
    times: [0, 0.5, 2],
    measured: [
      [9, 0, 1, 0, 2],
      [5, 3, 1, 1, 2],
      [1, 5, 1, 1, 4],
    ],
  };
  check(
    { f: original.misfit as Callable, derived: { fTangent, fAdjoint, fJacobian }, wrt: ["p"] },
    [point],
  );
});

test("the example passes the type checker", () => {
  expect(typeProblems(STRICT, [model, main, outputOf(model)], texts)).toEqual([]);
});
