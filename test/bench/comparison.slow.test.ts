// The benchmarks' checks must accept the hand-written adjoints, and reject what is wrong.
import { expect, test } from "vitest";
import { checkGradient, checkSparseJacobian } from "../../bench/check.js";
import { assertAgreement } from "../../bench/compare/agreement.js";
import byHand from "../../bench/compare/by-hand/index.js";
import { type ProblemName, PROBLEMS } from "../../bench/compare/problems.js";
import { referenceFor } from "../../bench/compare/reference.js";

test.each(Object.keys(PROBLEMS) as ProblemName[])(
  "the hand-written adjoint of %s is right",
  async (name) => {
    const reference = await referenceFor(name, 0.1);
    const evaluate = await byHand[name](PROBLEMS[name].sample(0.1) as never);
    // A second call, so that reused memory must be clean.
    evaluate();
    expect(() => assertAgreement(evaluate(), reference, 1e-13)).not.toThrow();
  },
);

test("a result is rejected for a wrong value, entry or length", () => {
  const judge =
    (value: number, ...gradient: number[][]) =>
    () =>
      assertAgreement({ value, gradient }, { value: 1, gradient: [2, 3] }, 1e-4);
  expect(judge(1, [2], [3.0001])).not.toThrow();
  expect(judge(1.001, [2, 3])).toThrow("Number 0 of the value is 1.001, not 1.");
  expect(judge(1, [2], [NaN])).toThrow("Number 1 of the gradient is NaN, not 3.");
  expect(judge(1, [2])).toThrow("The gradient has 1 numbers, not 2.");
});

test("differences reject a wrong or vanishing derivative, and leave the arguments as they were", () => {
  const args = { x: [2, 3] };
  const product = () => args.x[0] * args.x[1];
  checkGradient(product, args, { x: [3, 2] });
  expect(args.x).toEqual([2, 3]);
  expect(() => checkGradient(product, args, { x: [0, 0] })).toThrow("The largest slope is 0.");
  expect(() => checkGradient(product, args, { x: [3, 2.001] })).toThrow("differences give");

  args.x = [2, 3];
  const withColumns =
    (...columns: number[]) =>
    () =>
      checkSparseJacobian(() => [product()], args, ["x"], {
        rows: 1,
        columns: 2,
        rowStart: Int32Array.of(0, 2),
        columnIndex: Int32Array.from(columns),
        values: Float64Array.of(3, 2),
      });
  expect(withColumns(0, 1)).not.toThrow();
  expect(withColumns(1, 0)).toThrow("differences give");
});
