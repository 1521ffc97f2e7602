// adgen differentiates the solvers like any other code.
import path from "node:path";
import { describe, expect, test } from "vitest";
import { Batch } from "../support/fixtures.js";

const source = path.join(import.meta.dirname, "parameterised.ts");
const { original, derived } = await new Batch([source]).load(source);

const unit = (like, j) => like.map((_, k) => (k === j ? 1 : 0));
const closeTo = (rows, digits) => rows.map((row) => row.map((it) => expect.closeTo(it, digits)));

/** The Jacobian by the tangent, once the adjoint has been seen to agree. */
function jacobianOf(name, p, ...rest) {
  const value = original[name](p, ...rest);
  const columns = p.map((_, j) => {
    const d = { p: unit(p, j), return: [] };
    expect(derived[`${name}Tangent`](d, p, ...rest)).toEqual(value);
    return d.return;
  });
  const rows = value.map((_, i) => columns.map((column) => column[i]));
  const adjointRows = value.map((_, i) => {
    const d = { p: p.map(() => 0), return: unit(value, i) };
    expect(derived[`${name}Adjoint`](d, p, ...rest)).toEqual(value);
    return d.p;
  });
  expect(adjointRows).toEqual(closeTo(rows, 11));
  return rows;
}

describe.each(["lmder", "hybrj"])("%s", (solver) => {
  const p = [1.1, 0.9, 10];

  test("the root's derivative", () => {
    const exact = [
      [1, 0, 0],
      [2 * p[0] * p[1], p[0] ** 2, 0],
    ];
    expect(jacobianOf("valley", p, solver, Infinity)).toEqual(closeTo(exact, 11));
  });

  // These iterates come from steps that the trust region has cut short.
  test.for([1, 2, 3, 5])("the derivative of iterate %i agrees with differences", (steps) => {
    const h = 1e-6;
    const at = (j, by) => original.valley(p.with(j, p[j] + by), solver, steps);
    const expected = [0, 1].map((i) => p.map((_, j) => (at(j, h)[i] - at(j, -h)[i]) / (2 * h)));
    expect(jacobianOf("valley", p, solver, steps)).toEqual(closeTo(expected, 7));
  });

  test("a rejected step to NaN leaves no trace", () => {
    expect(jacobianOf("exponential", [0.5], solver)).toEqual(closeTo([[Math.exp(0.5)]], 11));
  });

  test("zeros in the Jacobian keep their derivatives", () => {
    const exact = [
      [-1.5, 0],
      [0, -1],
    ];
    expect(jacobianOf("coupled", [0, 0], solver)).toEqual(closeTo(exact, 13));
  });
});

test("a least-squares fit, with respect to its data", () => {
  const exact = [
    [0.7, 0.4, 0.1, -0.2],
    [-0.3, -0.1, 0.1, 0.3],
  ];
  expect(jacobianOf("line", [1, 3, 2, 5])).toEqual(closeTo(exact, 13));
});

describe.each([0, 1e-15, 1e-9])("from %d off the solution", (offset) => {
  test("a root has its first and second derivative", () => {
    const { value, grad, hessian } = derived.warmRootHessian([4], 2 + offset);
    expect(value).toBe(original.warmRoot([4], 2 + offset));
    expect([grad.p, ...hessian]).toEqual(closeTo([[1 / 4], [-1 / 32]], 8));
  });

  test("a fit with large residuals has its derivative", () => {
    // At x = 1 the residuals are −1 and ½, and the curvature is 1 + 4 + 2 · ½.
    expect(jacobianOf("warmFit", [2, 0.5], 1 + offset)).toEqual(closeTo([[1 / 6, 2 / 6]], 7));
    // With −12 and 6 it is 17, and full Gauss–Newton steps would diverge.
    expect(jacobianOf("warmFit", [13, -5], 1 + offset)).toEqual(closeTo([[1 / 17, 2 / 17]], 7));
  });
});
