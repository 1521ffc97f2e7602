// The one checker of generated derivatives. A new mode needs a line in `FIRST_ORDER`.
import assert from "node:assert/strict";
import * as modes from "./check/first-order.js";
import { checkSecondOrder } from "./check/second-order.js";
import { Trial } from "./check/trial.js";
import type { Matrix, Subject, Tally } from "./check/trial.js";
import { zeros } from "./values.js";
import type { Values } from "./values.js";

export type { Callable, Subject, Tally } from "./check/trial.js";

/** For each point: the gradient, the rows of the Jacobian, or nothing to rely on differences. */
export type Expected = readonly (readonly number[] | Matrix | undefined)[];

const FIRST_ORDER: Record<string, (trial: Trial, reference: modes.Reference) => void> = {
  Tangent: modes.checkReusedTangent,
  Tangents: modes.checkTangents,
  Adjoint: modes.checkAdjoint,
  Grad: modes.checkGrad,
  Jacobian: modes.checkJacobian,
  SparseJacobian: modes.checkSparseJacobian,
};

function checkThrowing(trial: Trial) {
  const d = () => ({ ...zeros(trial.point), return: 1 });
  const leading = { Tangent: [d()], Adjoint: [d()], Tangents: [[d(), d()]], Hvp: [d()] };
  for (const suffix of [...Object.keys(FIRST_ORDER), "Hvp", "Hessian", "SparseHessian"])
    if (trial.has(suffix)) trial.call(suffix, ...(leading[suffix as keyof typeof leading] ?? []));
}

function checkPoint(trial: Trial) {
  if (trial.thrown) return checkThrowing(trial);
  const reference = modes.checkTangent(trial);
  for (const [suffix, compare] of Object.entries(FIRST_ORDER))
    if (trial.has(suffix)) compare(trial, reference);
  checkSecondOrder(trial, reference);
}

/**
 * Checks every derivative that `subject.derived` exports for `f` at each of `points`, which list
 * the arguments by name in the order of the signature.
 */
export function check(subject: Subject, points: readonly Values[], expected: Expected = []): Tally {
  assert.ok(
    "fTangent" in subject.derived,
    "The checker needs the mode `tangent` as its reference.",
  );
  assert.ok(points.length > 0, "There are no points to check.");
  const tally = { compared: 0, undecided: 0 };
  const trials = points.map((point, k) => {
    const given = expected[k];
    const rows = (typeof given?.[0] === "number" ? [given] : given) as Matrix | undefined;
    const trial = new Trial(subject, point, tally, rows);
    try {
      checkPoint(trial);
    } catch (error) {
      if (error instanceof Error) error.message = `At point ${k}: ${error.message}`;
      throw error;
    }
    return trial;
  });
  if (!subject.mayHaveKinks && trials.every(({ thrown }) => thrown)) throw trials[0].thrown!.error;
  return tally;
}
